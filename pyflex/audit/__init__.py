"""An audit of stored results that shares no code with the engines, markets or settlement."""

from pyflex.audit.findings import Finding
from pyflex.audit.folders.verify import verify

__all__ = ["Finding", "verify"]
