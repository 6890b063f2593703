# A few days in a row: study.days of them from study.start.
weeks: null
