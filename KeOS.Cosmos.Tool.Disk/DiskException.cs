namespace KeOS.Cosmos.Tool.Disk;

/// <summary>A failure that one sentence explains to the user.</summary>
internal sealed class DiskException(string message) : Exception(message);
