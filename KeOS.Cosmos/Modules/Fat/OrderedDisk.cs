using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Fat;

/// <summary>
/// The one way by which a FAT volume is written. A disk may store writes in any order until it is flushed, so a
/// <see cref="Barrier"/> stands between any two that must not pass each other. After a failure nothing more is written,
/// since it might depend on what was lost.
/// </summary>
internal sealed class OrderedDisk(BlockDevice device, BootSector boot)
{
    private bool _hasUnflushed;

    public BlockDevice Device => device;

    /// <summary>Whether it was not unmounted last time. It then stays marked, until it has been checked.</summary>
    public bool WasDirty { get; } = boot.IsDirty;

    public bool HasWritten { get; private set; }

    /// <summary>Why it may no longer be written, as a clause for the user.</summary>
    public string? Failure { get; private set; }

    public Result Write(long sector, ReadOnlySpan<byte> bytes) =>
        Begin().Fails(out KernelError error) ? error : Note(device.Write(sector, bytes));

    public Result Zero(long sector, long count) =>
        Begin().Fails(out KernelError error) ? error : Note(device.Zero(sector, count));

    public Result Submit(BlockBatch writes) =>
        writes.Count == 0 ? Result.Ok : Begin().Fails(out KernelError error) ? error : Note(writes.Submit());

    /// <summary>Returns once all earlier writes are safe from a power cut.</summary>
    public Result Barrier()
    {
        if (Failure is not null)
            return KernelError.IOError;
        Result outcome = _hasUnflushed ? Note(device.Flush()) : Result.Ok;
        _hasUnflushed = false;
        return outcome;
    }

    /// <summary>Comes when all has been written. The next write marks the volume again.</summary>
    public Result MarkClean() =>
        Barrier().Fails(out KernelError error) ? error : boot.IsDirty && !WasDirty ? Mark(isDirty: false) : Result.Ok;

    /// <summary>Stops all writing, and gives the error to return.</summary>
    public KernelError Damaged(string what)
    {
        Fail($"it is damaged: {what}; run fsck.vfat on it");
        return KernelError.FilesystemCorrupted;
    }

    /// <summary>Stops all writing if a step that others depend on has failed.</summary>
    public Result Note(Result step)
    {
        if (step.Fails(out KernelError error))
            Fail($"it could not be written: {error.Describe()}");
        return step;
    }

    private Result Begin()
    {
        if (Failure is not null)
            return KernelError.IOError;
        HasWritten = _hasUnflushed = true;
        return boot.IsDirty ? Result.Ok : Mark(isDirty: true);
    }

    private Result Mark(bool isDirty)
    {
        boot.IsDirty = isDirty;
        return Note(device.Write(0, boot.Bytes).Fails(out KernelError error) ? error : device.Flush());
    }

    private void Fail(string reason)
    {
        if (Failure is null)
            Log.Warn($"{device} is read-only from now on: {reason}");
        Failure ??= reason;
    }
}
