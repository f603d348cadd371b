using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Library;

/// <summary>The kernel's page tables, as a <see cref="MappedView"/> needs them.</summary>
internal interface IViewMapper
{
    /// <summary>The address at which the pages now lie in a row, or zero if there is no room.</summary>
    ulong Map(ReadOnlySpan<Page> pages, bool isWritable);

    /// <summary>The indexes of the pages that were written since the last call.</summary>
    List<int> TakeWritten(ulong address, int count);

    void Unmap(ulong address, int count);
}
