using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.X64;

/// <summary>
/// Runs an interrupt's handler on the interrupted thread's stack, and then lets the scheduler preempt it.
/// </summary>
internal static unsafe class InterruptDispatch
{
    private static Handlers s_deviceHandlers;

    public static void Attach(int vector, Action handler) => s_deviceHandlers[vector] += handler;

    /// <summary>Called, and returns, with the CPU's interrupts off.</summary>
    public static void Serve(int vector, ulong interruptedAt)
    {
        ThreadBase thread = StackHeader.Current->Thread!;
        thread.MaskDepth++;
        thread.InterruptDepth++;
        RunHandler(vector, interruptedAt);
        thread.InterruptDepth--;
        if (thread.MaskDepth == 1)
            Machine.Threads.Events.InterruptServed();
        thread.MaskDepth--;
    }

    private static void RunHandler(int vector, ulong interruptedAt)
    {
        switch (vector)
        {
            case Vectors.Spurious:
                return;
            case Vectors.Timer:
                SampleBuffer.Record(ThreadBase.Current, interruptedAt);
                Machine.Threads.Events.TimerFired(inKernel: interruptedAt >= KernelImage.Base);
                break;
            case Vectors.Shootdown:
                Tlb.ServeRequests(Cpu.Current);
                break;
            case Vectors.Hold:
                World.Hold();
                break;
            case < Vectors.DevicesEnd:
                s_deviceHandlers[vector]?.Invoke();
                break;
        }

        LocalApic.EndOfInterrupt();
    }

    [InlineArray(Vectors.DevicesEnd)]
    private struct Handlers
    {
        private Action? _handler;
    }
}
