namespace KeOS.Cosmos.Memory;

/// <summary>A mapping to make. Without a file it holds zeroes.</summary>
/// <param name="Address">Where it starts, or a hint: see <see cref="Placement"/>.</param>
/// <param name="Size">Its bytes, which are rounded up to whole pages.</param>
/// <param name="Flags">Its properties: see <see cref="PermissionExtensions.ToFlags"/>.</param>
public readonly record struct MapRequest(Va Address, ulong Size, VmFlags Flags)
{
    /// <summary>How the address is chosen.</summary>
    public Placement Placement { get; init; }

    /// <summary>What to map. The mapping takes its own count.</summary>
    public IPageSource? File { get; init; }

    /// <summary>The byte of the file at which the mapping starts; a multiple of the page size.</summary>
    public ulong Offset { get; init; }

    /// <summary>Its text names the mapping in lists of areas: a path, or a word such as <c>[stack]</c>.</summary>
    public object? Label { get; init; }

    /// <summary>
    /// Asks for a mapping as KeOS makes them: never merged with a neighbour, and zero past its file's end.
    /// </summary>
    public bool IsWhole { get; init; }
}
