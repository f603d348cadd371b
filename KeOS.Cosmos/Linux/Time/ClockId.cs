namespace KeOS.Cosmos.Linux;

/// <summary>Linux's <c>CLOCK_</c> constants. A negative id names the CPU clock of a process or thread.</summary>
internal enum ClockId
{
    RealTime,
    Monotonic,
    ProcessCpu,
    ThreadCpu,
    MonotonicRaw,
    RealTimeCoarse,
    MonotonicCoarse,
    BootTime,
    Atomic = 11,
}
