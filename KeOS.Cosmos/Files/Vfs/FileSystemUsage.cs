namespace KeOS.Cosmos.Files;

/// <summary>What statfs and df tell. Available blocks are the free ones less those kept for the superuser.</summary>
public readonly record struct FileSystemUsage(
    uint Magic, int BlockSize, long Blocks, long FreeBlocks, long AvailableBlocks, long Nodes, long FreeNodes);
