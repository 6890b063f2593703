"""An audit of stored results that shares no code with the engines, markets or settlement."""

from pyflex.study.audit.findings import Finding
from pyflex.study.audit.folders import verify

__all__ = ["Finding", "verify"]
