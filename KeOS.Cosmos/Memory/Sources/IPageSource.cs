namespace KeOS.Cosmos.Memory;

/// <summary>
/// What a mapping needs from a file. Page faults call it with the address space locked, so a source must not touch user
/// memory under a lock that these methods take.
/// </summary>
public interface IPageSource
{
    /// <summary>The length in bytes. The last page is zero past it.</summary>
    ulong Size { get; }

    /// <summary>Where the source is mapped. Always the same object.</summary>
    ReverseMap Mappings { get; }

    /// <summary>Whether the source must hear of the first store to a page, to write it back later.</summary>
    bool TracksWrites => false;

    /// <summary>The numbers that a list of areas shows for the source.</summary>
    (ulong Device, ulong Inode) Identity => default;

    /// <summary>
    /// Flags that every area of the source gets, such as <see cref="VmFlags.MixedMap"/> for a driver's pages.
    /// </summary>
    VmFlags AreaFlags => VmFlags.None;

    /// <summary>
    /// Gives a count of a page, reading it if need be. With <paramref name="forWrite"/>, it also finds room for the
    /// page on the disk and marks it dirty. Fails with OutOfRange for a page wholly past the end.
    /// </summary>
    Result<Page> GetPage(ulong index, bool forWrite);

    /// <summary>
    /// Stores counts of the consecutive pages that are in memory, up to date and not past the end. It leaves the other
    /// slots empty, as they came, and never waits for a disk.
    /// </summary>
    void GetResident(ulong firstIndex, Span<Page> pages);

    /// <summary>Returns once the dirty ones among the pages are on the disk.</summary>
    Result Sync(ulong firstIndex, ulong count) => Result.Ok;

    /// <summary>Keeps the source alive for one more area.</summary>
    void Retain();

    /// <summary>Undoes one <see cref="Retain"/>. It may sleep.</summary>
    void Release();
}
