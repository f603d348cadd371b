namespace KeOS.Cosmos.Ffs;

/// <summary>What a descriptor block says of one block that follows it in the log.</summary>
internal readonly record struct LogTag(ulong Home, TagFlags Flags, uint Checksum);
