namespace KeOS.Cosmos.X64;

/// <summary>
/// Stops every other CPU for the collector. A CPU stops in an interrupt handler, so it holds no spinlock, and all its
/// registers are on its stack. It then halts. While that interrupt is in service its APIC lets in only the class
/// above, which is how the CPU still answers TLB shootdowns.
/// </summary>
internal static unsafe class World
{
    private static volatile bool s_isStopped;
    private static int s_heldCount;

    /// <summary>One caller at a time, with interrupts masked and no spinlock held.</summary>
    public static void Stop()
    {
        while (Volatile.Read(ref s_heldCount) != 0)
            Machine.Processor.Relax();
        s_isStopped = true;
        int others = SendToOthers(Vectors.Hold);
        while (Volatile.Read(ref s_heldCount) != others)
            Machine.Processor.Relax();
    }

    public static void Resume()
    {
        s_isStopped = false;
        SendToOthers(Vectors.Resume);
    }

    /// <summary>The handler of <see cref="Vectors.Hold"/>.</summary>
    public static void Hold()
    {
        Frame frame;
        Instructions.CaptureFrame(&frame);
        StackHeader.Current->SavedStackPointer = (nuint)frame.StackPointer;

        Interlocked.Increment(ref s_heldCount);
        while (s_isStopped)
            Instructions.HaltUntilInterrupt();
        Interlocked.Decrement(ref s_heldCount);
    }

    private static int SendToOthers(int vector)
    {
        ReadOnlySpan<Cpu> cpus = Cpu.All;
        foreach (Cpu cpu in cpus)
        {
            if (cpu != Cpu.Current)
                LocalApic.Send(cpu.ApicId, vector);
        }

        return cpus.Length - 1;
    }
}
