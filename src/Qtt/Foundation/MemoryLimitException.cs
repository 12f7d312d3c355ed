namespace Qtt;

/// <summary>Thrown before an allocation that would pass a workspace's limit.</summary>
internal sealed class MemoryLimitException() : DeviceException("the work needs more memory than its limit allows");
