defaults:
  - config
  - override system: folder
  - _self_

data: .
system:
  path: ${data}/coast
products: [fo]
