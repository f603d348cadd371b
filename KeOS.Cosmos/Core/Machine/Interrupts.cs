using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// Masks interrupts, with nesting. A thread runs with interrupts on exactly when its mask depth is zero; at any other
/// depth it must not allocate or sleep.
/// </summary>
internal static class Interrupts
{
    public static InterruptMask Mask()
    {
        ThreadBase thread = ThreadBase.Current;
        Push(thread);
        return new InterruptMask(thread);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Push(ThreadBase current)
    {
        if (current.MaskDepth == 0)
            Machine.Processor.DisableInterrupts();
        current.MaskDepth++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Pop(ThreadBase current)
    {
        if (--current.MaskDepth == 0)
            Machine.Processor.EnableInterrupts();
    }
}
