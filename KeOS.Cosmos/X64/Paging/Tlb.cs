using System.Numerics;

namespace KeOS.Cosmos.X64;

/// <summary>
/// Keeps the CPUs' TLBs in step with the page tables. A CPU sets its bit in an address space before it loads it, and
/// whoever changes an entry reads the bits afterwards, so no stale entry goes unnoticed.
/// </summary>
internal static unsafe class Tlb
{
    private const ulong MaxPagesOneByOne = 32;

    /// <summary>Called with interrupts masked.</summary>
    public static void Load(Cpu cpu, TranslationRoot? root)
    {
        TranslationRoot? previous = cpu.LoadedRoot;
        if (root is not null)
            Interlocked.Or(ref root.LoadedOn, cpu.Bit);
        cpu.LoadedRoot = root;
        Instructions.WriteCr3((root?.TopLevelTable ?? KernelSpace.TopLevelTable).Value);
        if (previous is not null)
            Interlocked.And(ref previous.LoadedOn, ~cpu.Bit);
    }

    public static void Shootdown(TranslationRoot root, Va start, ulong pageCount)
    {
        Interlocked.MemoryBarrier();
        if (Volatile.Read(ref root.LoadedOn) == 0)
            return;
        using InterruptMask mask = Interrupts.Mask();
        Request(root, start, pageCount, Volatile.Read(ref root.LoadedOn));
    }

    public static void FlushKernelEverywhere()
    {
        using InterruptMask mask = Interrupts.Mask();
        Interlocked.MemoryBarrier();
        Request(null, default, 0, Cpu.AllBits);
    }

    public static void FlushWithGlobalPages()
    {
        ulong control = Instructions.ReadCr4();
        Instructions.WriteCr4(control & ~CpuFeatures.GlobalPages);
        Instructions.WriteCr4(control);
    }

    /// <summary>Called with interrupts masked.</summary>
    public static void ServeRequests(Cpu cpu)
    {
        if (Volatile.Read(ref cpu.ShootdownsFrom) == 0)
            return;
        for (ulong askers = Interlocked.Exchange(ref cpu.ShootdownsFrom, 0); askers != 0; askers &= askers - 1)
        {
            ref ShootdownRequest request = ref Cpu.All[BitOperations.TrailingZeroCount(askers)].Shootdown;
            Forget(cpu, request.Root, request.Start, request.PageCount);
            Interlocked.And(ref request.Outstanding, ~cpu.Bit);
        }
    }

    private static void Request(TranslationRoot? root, Va start, ulong pageCount, ulong targets)
    {
        Cpu cpu = Cpu.Current;
        ulong others = targets & ~cpu.Bit;
        cpu.Shootdown =
            new ShootdownRequest { Root = root, Start = start, PageCount = pageCount, Outstanding = others };
        for (; others != 0; others &= others - 1)
        {
            Cpu other = Cpu.All[BitOperations.TrailingZeroCount(others)];
            Interlocked.Or(ref other.ShootdownsFrom, cpu.Bit);
            LocalApic.Send(other.ApicId, Vectors.Shootdown);
        }

        Forget(cpu, root, start, pageCount);
        while (Volatile.Read(ref cpu.Shootdown.Outstanding) != 0)
            Machine.Processor.Relax();
        cpu.Shootdown.Root = null;
    }

    private static void Forget(Cpu cpu, TranslationRoot? root, Va start, ulong pageCount)
    {
        if (root is null)
            FlushWithGlobalPages();
        else if (cpu.LoadedRoot != root)
            return;
        else if (StackHeader.Current->Thread!.AddressSpace != root)
            Load(cpu, null); // Only left over from an earlier thread: dropping it spares us the next request.
        else if (pageCount > MaxPagesOneByOne)
            Instructions.WriteCr3(root.TopLevelTable.Value);
        else
        {
            for (ulong page = 0; page < pageCount; page++)
                Instructions.InvalidatePage(start.Value + (page * Va.PageSize));
        }
    }
}
