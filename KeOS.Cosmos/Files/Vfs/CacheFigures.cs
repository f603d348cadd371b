namespace KeOS.Cosmos.Files;

/// <summary>What a file system has moved between its disk and the page cache, and the metadata that it keeps.</summary>
public readonly record struct CacheFigures(long PagesRead, long PagesWritten, int MetadataBlocks);
