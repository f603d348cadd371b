namespace KeOS.Cosmos.X64;

/// <summary>The real MMU. Callers of the user copies have checked that the range lies in user space.</summary>
internal sealed unsafe class X64Mmu : Mmu
{
    private const int FirstKernelEntry = 256;

    public override void ShareKernelHalf(Span<ulong> topLevelTable) =>
        KernelSpace.TopLevelEntries[FirstKernelEntry..].CopyTo(topLevelTable[FirstKernelEntry..]);

    public override void Activate(TranslationRoot? root)
    {
        using InterruptMask mask = Interrupts.Mask();
        ThreadBase.Current.AddressSpace = root;
        Cpu cpu = Cpu.Current;
        if (root is not null && root != cpu.LoadedRoot)
            Tlb.Load(cpu, root);
    }

    public override void Shootdown(TranslationRoot root, Va start, ulong pageCount) =>
        Tlb.Shootdown(root, start, pageCount);

    public override void Retire(TranslationRoot root)
    {
        // With no thread in the address space, each CPU that is asked to forget a page drops all of it.
        Tlb.Shootdown(root, default, 0);
        if (Volatile.Read(ref root.LoadedOn) != 0)
            Panic.Now("An address space was freed while a thread was running in it.");
    }

    public override int CopyFromUser(Va source, Span<byte> destination)
    {
        fixed (byte* start = destination)
            return Copy(start, (byte*)source.Value, destination.Length);
    }

    public override int CopyToUser(Va destination, ReadOnlySpan<byte> source)
    {
        fixed (byte* start = source)
            return Copy((byte*)destination.Value, start, source.Length);
    }

    public override bool CompareExchangeUser(Va address, uint value, uint expected, out uint old)
    {
        long outcome = HasUserHalf ? Instructions.ExchangeUser(address.Value, value, expected) : -1;
        old = (uint)outcome;
        return outcome >= 0;
    }

    public override void CopyFrame(Pa source, Pa destination)
    {
        fixed (byte* from =
            PhysicalMemory.Bytes(source, Va.PageSize), to = PhysicalMemory.Bytes(destination, Va.PageSize))
            Instructions.Move(to, from, Va.PageSize);
    }

    public override void ZeroFrame(Pa frame)
    {
        fixed (byte* start = PhysicalMemory.Bytes(frame, Va.PageSize))
            Instructions.Fill(start, 0, Va.PageSize);
    }

    // A kernel thread runs on whichever program's tables were loaded last, and must not reach into them.
    private static bool HasUserHalf => StackHeader.Current->Thread!.AddressSpace is not null;

    private static int Copy(byte* destination, byte* source, int length) =>
        HasUserHalf ? length - (int)Instructions.CopyUser(destination, source, (nuint)length) : 0;
}
