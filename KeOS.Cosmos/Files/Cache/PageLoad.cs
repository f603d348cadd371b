namespace KeOS.Cosmos.Files;

/// <summary>Pages of a file that a thread is reading from the disk. Its cache's index lock guards it.</summary>
internal sealed class PageLoad
{
    public PageLoad? Next;

    /// <summary>Held by that thread, so that another can wait for the pages by taking it.</summary>
    public RawMutex InProgress { get; } = new();

    public long Start { get; set; }

    public long End { get; set; }
}
