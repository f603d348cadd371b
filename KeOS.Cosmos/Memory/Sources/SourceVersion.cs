namespace KeOS.Cosmos.Memory;

/// <summary>
/// Taken before a fault asks a source for pages, and checked under the page table's lock. It goes stale when the source
/// takes pages back in between, which the <see cref="ReverseMap"/> could not undo because they were not yet mapped.
/// </summary>
internal readonly struct SourceVersion(ReverseMap mappings)
{
    private readonly ReverseMap? _mappings = mappings;
    private readonly int _seen = mappings.Version;

    public bool IsCurrent => _mappings is null || _mappings.Version == _seen;
}
