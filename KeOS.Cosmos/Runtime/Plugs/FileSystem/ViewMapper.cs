using System.Numerics;
using KeOS.Cosmos.Library;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Maps views into the kernel's half. <see cref="KernelSpace"/> never takes addresses back, so they are asked for in
/// powers of two and used again.
/// </summary>
internal sealed class ViewMapper : IViewMapper
{
    private readonly Mutex<List<(ulong Address, ulong Size)>> _unused = new([]);

    public static ViewMapper Instance { get; } = new();

    public ulong Map(ReadOnlySpan<Page> pages, bool isWritable)
    {
        ulong size = RoomFor(pages.Length);
        using MutexGuard<List<(ulong Address, ulong Size)>> unused = _unused.Lock();
        int index = unused.Value.FindLastIndex(range => range.Size == size);
        ulong address = index < 0 ? KernelSpace.Reserve(size) : unused.Value[index].Address;
        if (address == 0 || !KernelSpace.TryMap(address, pages, isWritable))
            return 0;
        if (index >= 0)
            unused.Value.RemoveAt(index);
        return address;
    }

    public List<int> TakeWritten(ulong address, int count)
    {
        List<int> written = [];
        for (int index = 0; index < count; index++)
        {
            if (KernelSpace.TakeDirty(address + ((ulong)index * Page.Size)))
                written.Add(index);
        }

        // A CPU that remembers a page as dirty would not mark it again.
        if (written.Count > 0)
            Tlb.FlushKernelEverywhere();
        return written;
    }

    public void Unmap(ulong address, int count)
    {
        KernelSpace.Hide(address, (ulong)count * Page.Size);
        Tlb.FlushKernelEverywhere();
        using MutexGuard<List<(ulong Address, ulong Size)>> unused = _unused.Lock();
        unused.Value.Add((address, RoomFor(count)));
    }

    private static ulong RoomFor(int pages) => BitOperations.RoundUpToPowerOf2((ulong)pages) * Page.Size;
}
