using System.Runtime;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// The mutex and condition variable on which the class library builds <c>lock</c>, events and <c>Sleep</c>.
/// </summary>
internal static unsafe class MonitorPlugs
{
    [RuntimeExport("SystemNative_LowLevelMonitor_Create")]
    private static Handle* Create() => Handles.Create(RawObject.Of(new Monitor()), HandleKind.Strong);

    [RuntimeExport("SystemNative_LowLevelMonitor_Destroy")]
    private static void Destroy(Handle* monitor) => Handles.Free(monitor);

    [RuntimeExport("SystemNative_LowLevelMonitor_Acquire")]
    private static void Acquire(Handle* monitor) => From(monitor).Mutex.Lock();

    [RuntimeExport("SystemNative_LowLevelMonitor_Release")]
    private static void Release(Handle* monitor) => From(monitor).Mutex.Release();

    [RuntimeExport("SystemNative_LowLevelMonitor_Wait")]
    private static void Wait(Handle* monitor) => From(monitor).Wait(Deadline.Never);

    [RuntimeExport("SystemNative_LowLevelMonitor_TimedWait")]
    private static int TimedWait(Handle* monitor, int milliseconds) =>
        From(monitor).Wait(Deadline.AfterMilliseconds(milliseconds)).IsOk ? 1 : 0;

    [RuntimeExport("SystemNative_LowLevelMonitor_Signal_Release")]
    private static void SignalAndRelease(Handle* monitor)
    {
        From(monitor).Changed.Signal();
        Release(monitor);
    }

    private static Monitor From(Handle* handle) => (Monitor)RawObject.AsObject(handle->Target)!;

    private sealed class Monitor
    {
        public RawMutex Mutex { get; } = new();

        public ConditionVariable Changed { get; } = new();

        public Result Wait(Deadline deadline) => Changed.Wait(new RawMutexGuard(Mutex), deadline);
    }
}
