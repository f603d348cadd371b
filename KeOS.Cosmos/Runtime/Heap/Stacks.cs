using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Makes grey whatever the kernel's stacks point into. Each stack is scanned once in its turn, and from the first turn
/// on, again whenever its thread leaves a CPU. So only the running ones can hide anything at the end.
/// </summary>
internal static unsafe class Stacks
{
    private static int s_nextSlot;

    /// <summary>While the world is stopped: takes the stacks in turn. Says whether all have had theirs.</summary>
    public static bool TryScanAll(ref int budget)
    {
        WriteBarrier.WatchesSwitches = true;
        for (; s_nextSlot < ThreadStacks.SlotsTouched && budget > 0; s_nextSlot++)
        {
            StackHeader* header = ThreadStacks.HeaderIfMapped(s_nextSlot);
            bool isInUse = header is not null && header != StackHeader.Current && header->SavedStackPointer != 0;
            budget -= isInUse ? Scan(header, header->SavedStackPointer) : 1;
        }

        return s_nextSlot == ThreadStacks.SlotsTouched;
    }

    /// <summary>While the world is stopped.</summary>
    public static void ScanRunning()
    {
        ScanOwn();
        foreach (Cpu cpu in Cpu.All)
        {
            if (cpu != Cpu.Current)
                Scan(cpu.Running, cpu.Running->SavedStackPointer);
        }
    }

    public static void ScanOwn()
    {
        // Our callers' values may live in preserved registers alone; this puts them on the stack.
        Frame registers;
        Instructions.CaptureFrame(&registers);
        Scan(StackHeader.Current, (nuint)registers.StackPointer);
    }

    public static void End() => (s_nextSlot, WriteBarrier.WatchesSwitches) = (0, false);

    /// <summary>Returns what the scan cost.</summary>
    private static int Scan(StackHeader* header, nuint stackPointer)
    {
        int cost = 0;
        for (nuint* word = (nuint*)stackPointer; word < header + 1; word++, cost++)
        {
            if (!Blocks.IsInHeap(*word))
                continue;

            // An empty span may point just past its array.
            GreyObjects.Shade(*word);
            GreyObjects.Shade(*word - 1);
            cost += GreyObjects.ShadeWords;
        }

        return cost;
    }
}
