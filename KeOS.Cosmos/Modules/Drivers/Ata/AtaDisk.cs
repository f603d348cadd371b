using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// A disk that speaks ATA, whichever controller it hangs on.
/// <list type="bullet">
/// <item>One command runs at a time, under the disk's lock, so a flush follows every write that has returned.</item>
/// <item>When a call returns, even with an error, the controller no longer touches the caller's memory.</item>
/// <item>An error of the drive goes to the caller. A command that ended in a reset of the link is repeated, and if
/// DMA breaks every time, the disk goes over to PIO.</item>
/// </list>
/// </summary>
internal sealed class AtaDisk : BlockDevice
{
    public const int AllAddressBits = 64;

    /// <summary>A drive may take half a minute to spin up, and a controller may have several.</summary>
    public const int ProbeSeconds = 600;

    private const int MostSectors = 4096;
    private const int MostAttempts = 3;
    private const int SectorsInAMebibyte = (1 << 20) / SectorSize;

    private readonly RawMutex _lock = new();
    private readonly IAtaLink _link;
    private readonly AtaIdentity _identity;
    private readonly BounceFrames? _bounce;
    private bool _usesDma;

    private AtaDisk(Device device, string name, IAtaLink link, AtaIdentity identity)
        : base(name, identity.SectorCount)
    {
        _link = link;
        _identity = identity;
        _usesDma = link.HasDma && (identity.HasDma || !link.HasPio);
        if (_usesDma && link.AddressBits < AllAddressBits)
        {
            _bounce = BounceFrames.Create(device, link.AddressBits, link.MaxSegments);
            _usesDma = _bounce is not null;
        }
    }

    public override int MaxSegments => _link.MaxSegments;

    public override int MaxSectors => _identity.HasExtendedAddresses ? MostSectors : AtaCommand.MostShortSectors;

    /// <summary>Asks the drive what it is. Null if it is no disk, or one that cannot be used.</summary>
    public static AtaDisk? Probe(Device device, string name, IAtaLink link)
    {
        if (!device.AllocateDma(SectorSize, link.HasDma ? link.AddressBits : AllAddressBits)
            .TryGet(out DmaBuffer? allocated))
            return Skip(name, "there is no memory that its controller can reach");
        using DmaBuffer buffer = allocated;
        BlockSegment sector = buffer.Segment(0, SectorSize);
        Result identified = link.Run(new AtaCommand(AtaOpcode.Identify), [sector]);
        if (!identified.IsOk)
            return identified.Error == KernelError.TimedOut ? Skip(name, "it does not answer") : null;

        var identity = new AtaIdentity(sector.Bytes);
        if (identity.Problem is { } problem)
            return Skip(name, problem);

        // A drive refuses DMA that it was not set up for just as it reports a bad sector, so find out now.
        var disk = new AtaDisk(device, name, link, identity);
        if (disk._usesDma && link.HasPio)
            disk._usesDma = link.Run(AtaCommand.Transfer(BlockOperation.Read, 0, 1, byDma: true), [sector]).IsOk;
        if (!disk._usesDma && !link.HasPio)
            return Skip(name, "there is no memory that its controller can reach");

        Log.Info($"{name}: {identity.Model}, {identity.SectorCount / SectorsInAMebibyte} MiB, "
            + $"{(disk._usesDma ? "DMA" : "PIO")}, {(link.HasInterrupt ? "interrupts" : "polled")}");
        return disk;
    }

    public void Publish(Device device)
    {
        if (!device.Publish(this).IsOk)
            Skip(Name, "another driver's disk has its name");
    }

    public override Result Flush()
    {
        if (_identity.Flush is not { } opcode)
            return Result.Ok;
        using RawMutexGuard guard = _lock.Lock();
        Result outcome = RunWithRetries(new AtaCommand(opcode), []);
        return outcome.IsOk ? outcome : Failed("flushing the cache", outcome.Error);
    }

    protected override Result Execute(
        BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments)
    {
        using RawMutexGuard guard = _lock.Lock();
        while (!segments.IsEmpty)
        {
            BounceFrames? bounce = _usesDma ? _bounce : null;
            ReadOnlySpan<BlockSegment> part = bounce is null ? segments : bounce.Stage(operation, segments);
            int count = part.Length == segments.Length ? sectorCount : CountSectors(part);
            Result outcome = RunWithRetries(AtaCommand.Transfer(operation, sector, count, _usesDma), part);
            if (outcome.Error == KernelError.TimedOut && _usesDma && _link.HasPio)
            {
                Log.Info($"{Name}: DMA transfers keep breaking; using PIO from now on");
                _usesDma = false;
                continue;
            }

            if (!outcome.IsOk)
                return Failed(
                    $"{(operation == BlockOperation.Read ? "reading" : "writing")} at {sector}", outcome.Error);
            if (operation == BlockOperation.Read)
                bounce?.Deliver(segments[..part.Length]);
            segments = segments[part.Length..];
            sector += count;
            sectorCount -= count;
        }

        return Result.Ok;
    }

    private static int CountSectors(ReadOnlySpan<BlockSegment> segments)
    {
        int count = 0;
        foreach (BlockSegment segment in segments)
            count += segment.Length / SectorSize;
        return count;
    }

    private static AtaDisk? Skip(string name, string reason)
    {
        Log.Warn($"{name}: skipped, because {reason}");
        return null;
    }

    // Reading, writing and flushing all do the same when they are done twice.
    private Result RunWithRetries(AtaCommand command, ReadOnlySpan<BlockSegment> data)
    {
        for (int attempt = 1; ; attempt++)
        {
            Result outcome = _link.Run(command, data);
            if (outcome.Error != KernelError.TimedOut || attempt == MostAttempts)
                return outcome;
            Log.Info($"{Name}: the link was reset; repeating the command");
        }
    }

    private Result Failed(string work, KernelError error)
    {
        Log.Info($"{Name}: {work} failed: {error.Describe()}");
        return KernelError.IOError;
    }
}
