using System.Runtime;
using System.Runtime.CompilerServices;
using KeOS.Cosmos.Tasks;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>Puts <c>Thread</c>, the thread pool and <c>[ThreadStatic]</c> on kernel threads.</summary>
internal static unsafe class ThreadPlugs
{
    private const int EntryPointFunction = 2;
    private const int DefaultStack = 256 * 1024;

    // The class library thinks that a stack is nearly full when less than this is left; ours may be smaller in all.
    private const int AssumedHeadroom = 128 * 1024;
    private const int RealHeadroom = 12 * 1024;

    private static delegate*<void> s_exitCallback;

    public static void OnThreadExiting()
    {
        if (s_exitCallback is not null && StackHeader.Current->ThreadStatics is not null)
            s_exitCallback();
    }

    /// <summary>The class library counted the CPUs when only one was running.</summary>
    public static void RecountCpus() => ProcessorCount(null) = Cpu.Count;

    [UnsafeAccessor(UnsafeAccessorKind.StaticField, Name = "<ProcessorCount>k__BackingField")]
    private static extern ref int ProcessorCount(
        [UnsafeAccessorType("System.Environment, System.Private.CoreLib")] object? owner);

    [RuntimeExport("SystemNative_CreateThread")]
    private static int CreateThread(nint stackSize, nint entry, nint argument) =>
        KernelThread.Start("managed", () => ((delegate*<nint, nint>)entry)(argument), (int)stackSize).IsOk ? 1 : 0;

    [RuntimeExport("RhGetThreadEntryPointAddress")]
    private static nint EntryPoint() => ((nint*)KernelImage.Layout->ClasslibFunctions)[EntryPointFunction];

    [RuntimeExport("RhGetDefaultStackSize")]
    private static nint DefaultStackSize() => DefaultStack;

    [RuntimeExport("RhSetThreadExitCallback")]
    private static void SetExitCallback(delegate*<void> callback) => s_exitCallback = callback;

    [RuntimeExport("RhSetCurrentThreadName")]
    private static void SetName(sbyte* name) => ThreadBase.Current.Name = new string(name);

    [RuntimeExport("RhGetThreadStaticStorage")]
    private static object?* ThreadStatics() => &StackHeader.Current->ThreadStatics;

    [RuntimeExport("RhGetCurrentThreadStackBounds")]
    private static void StackBounds(nuint* low, nuint* high)
    {
        StackHeader* header = StackHeader.Current;
        *high = (nuint)(header + 1);
        *low = (nuint)(header->Bottom + header->Shape.HiddenBytes) + RealHeadroom - AssumedHeadroom;
    }

    [RuntimeExport("RhCurrentOSThreadId")]
    private static long ThreadId() => ThreadBase.Current.Id;

    [RuntimeExport("RhCurrentNativeThreadId")]
    private static long NativeThreadId() => ThreadId();

    [RuntimeExport("SystemNative_TryGetUInt32OSThreadId")]
    private static uint ShortThreadId() => (uint)ThreadId();

    [RuntimeExport("RhGetProcessCpuCount")]
    private static int CpuCount() => Math.Max(Cpu.Count, 1);

    [RuntimeExport("SystemNative_SchedGetCpu")]
    private static int CpuIndex() => StackHeader.Current->Cpu?.Index ?? 0;

    [RuntimeExport("RhYield")]
    private static int Yield()
    {
        KernelThread.Yield();
        return 1;
    }

    [RuntimeExport("RhSpinWait")]
    private static void Spin(int turns)
    {
        for (; turns > 0; turns--)
            Instructions.Pause();
    }

    [RuntimeExport("RhLongSpinWait")]
    private static void SpinLong(int turns) => Spin(turns);

    /// <summary>A shootdown makes every CPU take an interrupt, which drains its store buffer.</summary>
    [RuntimeExport("RhFlushProcessWriteBuffers")]
    private static void FenceAllCpus() => Tlb.FlushKernelEverywhere();

    /// <summary>
    /// How busy the CPUs were since the last call, at 100 for each. The thread pool grows by it, and
    /// <c>Environment.CpuUsage</c> reads the record.
    /// </summary>
    [RuntimeExport("SystemNative_GetCpuUtilization")]
    private static double CpuUtilization(CpuTimes* record)
    {
        CpuTimes before = *record;
        *record = new CpuTimes(Clock.Nanoseconds, KernelProcess.BusyNanoseconds, InUserMode: 0);
        return 100.0 * (record->InKernel - before.InKernel) / Math.Max(record->Now - before.Now, 1);
    }

    private readonly record struct CpuTimes(long Now, long InKernel, long InUserMode);
}
