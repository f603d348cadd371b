namespace KeOS.Cosmos.Tasks;

/// <summary>What a limit applies to. The values are Linux's <c>RLIMIT_</c> constants.</summary>
internal enum Resource
{
    CpuSeconds,
    FileSize,
    DataSize,
    StackSize,
    CoreSize,
    ResidentSize,
    Tasks,
    OpenFiles,
    LockedMemory,
    AddressSpace,
    FileLocks,
    PendingSignals,
    MessageQueueBytes,
    Nice,
    RealTimePriority,
    RealTimeMicroseconds,
}
