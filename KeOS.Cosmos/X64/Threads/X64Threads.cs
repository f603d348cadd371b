using System.Runtime;

namespace KeOS.Cosmos.X64;

/// <summary>Stacks, switches and timers on the real machine.</summary>
internal sealed unsafe class X64Threads : ThreadMachinery
{
    private const int RegistersSavedBySwitch = 6;

    public override Result CreateStack(ThreadBase thread, int size, bool hasReserve)
    {
        StackHeader* header = ThreadStacks.TryCreate(StackShape.For(size, hasReserve));
        if (header is null)
            return KernelError.NoMemory;

        // What switch_stack pops: the preserved registers, and the address to return to.
        ulong* frame = (ulong*)header - RegistersSavedBySwitch - 1;
        new Span<ulong>(frame, RegistersSavedBySwitch).Clear();
        frame[RegistersSavedBySwitch] = KernelImage.Layout->ThreadEntry;
        header->Thread = thread;
        header->SavedStackPointer = (nuint)frame;
        thread.StackHeader = (nuint)header;
        return Result.Ok;
    }

    public override void ReleaseStack(ThreadBase thread)
    {
        ThreadStacks.Release((StackHeader*)thread.StackHeader);
        thread.StackHeader = 0;
    }

    public override void Switch(ThreadBase current, ThreadBase next)
    {
        var from = (StackHeader*)current.StackHeader;
        var to = (StackHeader*)next.StackHeader;
        Cpu cpu = from->Cpu!;
        from->UserContext?.Unload();
        to->Cpu = cpu;
        cpu.Running = to;
        if (next.AddressSpace is { } root && root != cpu.LoadedRoot)
            Tlb.Load(cpu, root);
        if (WriteBarrier.WatchesSwitches)
            Machine.Runtime.ScanOwnStack();
        Instructions.SwitchStack(&from->SavedStackPointer, to->SavedStackPointer);
    }

    public override void Halt()
    {
        // A halted CPU that kept an address space would be woken for its shootdowns.
        Cpu cpu = Cpu.Current;
        if (cpu.LoadedRoot is not null)
            Tlb.Load(cpu, null);
        Instructions.HaltUntilInterrupt();
    }

    public override void Kick(int cpu) => LocalApic.Send(Cpu.All[cpu].ApicId, Vectors.Kick);

    public override void SetTimer(long nanosecondsFromNow) => LocalApic.SetTimer(nanosecondsFromNow);

    [RuntimeExport("keos_start_thread")]
    private static void StartThread() => Machine.Threads.Events.ThreadStarted();
}
