using System.Runtime.InteropServices;
using KeOS.Cosmos.Hosted;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tests.Host.Memory;

/// <summary>
/// An MMU in software, installed until disposed. Each thread has a TLB that forgets nothing by itself, so a missing
/// shootdown shows as stale data or as the use of a freed frame.
/// </summary>
internal sealed class SimulatedMmu : HostedMmu, IDisposable
{
    private readonly Mmu _previous = Machine.Mmu;
    private readonly Dictionary<(ThreadBase Thread, TranslationRoot Root, Va Page), PageTableEntry> _tlb = [];

    public SimulatedMmu() => Machine.Substitute(this);

    private delegate void Transfer(Span<byte> memory, int done);

    public int Shootdowns { get; private set; }

    public void Dispose() => Machine.Substitute(_previous);

    public override void Shootdown(TranslationRoot root, Va start, ulong pageCount)
    {
        Machine.Processor.Interleave();
        lock (_tlb)
        {
            Shootdowns++;
            foreach (var key in _tlb.Keys.Where(key => key.Root == root && (key.Page - start) / Page.Size < pageCount)
                .ToArray())
                _tlb.Remove(key);
        }
    }

    public override int CopyFromUser(Va source, Span<byte> destination)
    {
        byte[] bytes = new byte[destination.Length];
        int count =
            Access(source, bytes.Length, MemoryAccess.Read, (memory, done) => memory.CopyTo(bytes.AsSpan(done)));
        bytes.AsSpan(0, count).CopyTo(destination);
        return count;
    }

    public override int CopyToUser(Va destination, ReadOnlySpan<byte> source)
    {
        byte[] bytes = source.ToArray();
        return Access(
            destination,
            bytes.Length,
            MemoryAccess.Write,
            (memory, done) => bytes.AsSpan(done, memory.Length).CopyTo(memory));
    }

    private int Access(Va start, int length, MemoryAccess access, Transfer transfer)
    {
        TranslationRoot root = ThreadBase.Current.AddressSpace!;
        int done = 0;
        while (done < length)
        {
            Va address = start + (ulong)done;
            Machine.Processor.Interleave();
            lock (_tlb)
            {
                if (Translate(root, address.PageDown(), access) is { } frame)
                {
                    int count = Math.Min(length - done, Page.Size - address.PageOffset);
                    transfer(PageRef.FromAddress(frame).Bytes.Slice(address.PageOffset, count), done);
                    done += count;
                    continue;
                }
            }

            if (!root.FaultHandler!.HandleFault(address, access).IsOk)
                break;
        }

        return done;
    }

    private Pa? Translate(TranslationRoot root, Va page, MemoryAccess access)
    {
        var key = (ThreadBase.Current, root, page);
        if (!_tlb.TryGetValue(key, out PageTableEntry entry)
            && new TableTree(root.TopLevelTable).Find(page) is { IsEmpty: false } leaves)
        {
            entry = leaves[0];
            if (entry.IsPresent)
                Interlocked.CompareExchange(
                    ref MemoryMarshal.Cast<PageTableEntry, ulong>(leaves)[0], entry.Touched.Bits, entry.Bits);
        }

        // As on x86, a fault drops the entry that caused it.
        if (!entry.Permission.Allows(access))
        {
            _tlb.Remove(key);
            return null;
        }

        _tlb[key] = entry;
        return entry.Frame;
    }
}
