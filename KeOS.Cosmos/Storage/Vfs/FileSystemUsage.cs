namespace KeOS.Cosmos.Storage;

/// <summary>What statfs and df tell. Available blocks are the free ones less those kept for the superuser.</summary>
internal readonly record struct FileSystemUsage(
    uint Magic, int BlockSize, long Blocks, long FreeBlocks, long AvailableBlocks, long Nodes, long FreeNodes);
