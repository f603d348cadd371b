namespace KeOS.Cosmos.Files;

/// <summary>A type of file system, and the method that opens one.</summary>
internal sealed record FileSystemType(FileSystemTypeAttribute Description, Func<MountRequest, Result<FileSystem>> Open)
{
    public string Name => Description.Name;
}
