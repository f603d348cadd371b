using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.X64;

/// <summary>
/// Stops the machine and says why. The other CPUs may have been stopped inside any lock, the heap's included, so
/// nothing here allocates or locks, and it drives the serial port itself.
/// </summary>
internal static unsafe class PanicReport
{
    private const int MaxLines = 32;
    private const int MessageCapacity = 2048;

    [DoesNotReturn]
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Raise(string message)
    {
        if (!KernelSpace.IsEarly && StackHeader.Current->Thread is { TrapsPanics: true } thread)
        {
            thread.IsPanicking = true;
            throw new PanicException(message);
        }

        Frame frame = default;
        Instructions.CaptureFrame(&frame);
        Unwinder.TryStep(ref frame);
        StopOtherCpus();
        var line = new LineBuilder(stackalloc byte[MessageCapacity]);
        line.Append(message);
        Finish(line.Text, frame);
    }

    /// <summary>Stops on a machine that cannot run the kernel. That is no bug, so it shows no stack.</summary>
    [DoesNotReturn]
    public static void Refuse(string reason)
    {
        StopOtherCpus();
        var line = new LineBuilder(stackalloc byte[MessageCapacity]);
        line.Append(reason);
        PrintHeading(line.Text);
        Halt();
    }

    [DoesNotReturn]
    public static void RaiseAt(TrapFrame* trap, string cause, Va faultAddress)
    {
        StopOtherCpus();
        var line = new LineBuilder(stackalloc byte[Symbols.LineCapacity]);
        line.Append(cause);
        line.Append(" (vector "u8);
        line.AppendDecimal(trap->Vector);
        line.Append(", error code "u8);
        line.AppendHex(trap->ErrorCode);
        if (trap->Vector == Vectors.PageFault)
        {
            line.Append(", address "u8);
            line.AppendHex(faultAddress.Value);
        }

        line.Append(")"u8);
        Finish(line.Text, trap->ToFrame());
    }

    private static void StopOtherCpus()
    {
        Instructions.DisableInterrupts();
        if (Interlocked.Exchange(ref *(int*)KernelImage.Layout->IsPanicking, 1) != 0)
            Instructions.HaltForGood();
        LocalApic.SendNmiToOthers();
    }

    [DoesNotReturn]
    private static void Finish(ReadOnlySpan<byte> message, Frame frame)
    {
        PrintHeading(message);
        Span<byte> buffer = stackalloc byte[Symbols.LineCapacity];
        if (!KernelSpace.IsEarly)
            PrintThread(buffer);

        PrintStack(frame, buffer);
        Halt();
    }

    private static void PrintHeading(ReadOnlySpan<byte> message)
    {
        PanicSerial.Open();
        Print("\nKERNEL PANIC: "u8);
        Print(message);
        Print("\n"u8);
    }

    [DoesNotReturn]
    private static void Halt()
    {
        Instructions.NotifyDebuggerOfPanic();
        Print("System halted.\n"u8);
        Instructions.HaltForGood();
    }

    private static void PrintStack(Frame frame, Span<byte> buffer)
    {
        bool hasFrame = true;
        for (int lines = 0; hasFrame && lines < MaxLines; lines++)
        {
            // A recursion takes one line, so that its cause further out is shown too.
            ulong site = frame.Site;
            ulong repeats = 1;
            while ((hasFrame = Unwinder.TryStep(ref frame)) && frame.Site == site && repeats < ThreadStacks.SlotSize)
                repeats++;

            Print(Multiboot.Symbols.DescribeFrame(site, buffer));
            var line = new LineBuilder(buffer);
            line.Append(", "u8);
            line.AppendDecimal(repeats);
            line.Append(" times\n"u8);
            Print(repeats > 1 ? line.Text : "\n"u8);
        }
    }

    private static void PrintThread(Span<byte> buffer)
    {
        var line = new LineBuilder(buffer);
        line.Append("   on CPU "u8);
        line.AppendDecimal((ulong)Cpu.Current.Index);
        line.Append(" in thread "u8);
        line.Append(Cpu.Current.Running is null ? "main" : Cpu.Current.Running->Thread!.Name);
        line.Append("\n"u8);
        Print(line.Text);
    }

    private static void Print(ReadOnlySpan<byte> text)
    {
        PanicSerial.Write(text);
        if (KernelSpace.IsEarly || Machine.Console?.TryShowPanic(text) != true)
            BootScreen.Write(text);
    }
}
