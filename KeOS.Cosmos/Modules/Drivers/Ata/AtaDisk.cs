using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// A disk that speaks ATA, whichever controller it hangs on.
/// <list type="bullet">
/// <item>Queued reads and writes share the disk's lock. Any other command runs alone, as the drive demands.</item>
/// <item>Where there is no queue, or a queued command has failed, requests go one at a time.</item>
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

    private readonly RwLock<CommandQueue?> _queue;
    private readonly IAtaLink _link;
    private readonly AtaIdentity _identity;
    private readonly BounceFrames? _bounce;
    private readonly int _depth;
    private bool _usesDma;

    private AtaDisk(Device device, string name, IAtaLink link, AtaIdentity identity)
        : base(name, identity.SectorCount * (identity.SectorSize / SectorSize))
    {
        _link = link;
        _identity = identity;
        _usesDma = link.HasDma && (identity.HasDma || !link.HasPio);
        if (_usesDma && link.AddressBits < AllAddressBits)
        {
            _bounce = BounceFrames.Create(device, link.AddressBits, link.MaxSegments);
            _usesDma = _bounce is not null;
        }

        // The bounce frames serve one request at a time.
        CommandQueue? queue =
            link.AddressBits == AllAddressBits ? link.OpenQueue(device, name, identity.QueueDepth) : null;
        (_queue, _depth) = (new RwLock<CommandQueue?>(queue), queue?.Depth ?? 1);
    }

    public override int NativeSectorSize => _identity.SectorSize;

    public override int MaxSegments => _link.MaxSegments;

    public override int MaxSectors => _identity.HasExtendedAddresses ? MostSectors : AtaCommand.MostShortSectors;

    /// <summary>Asks the drive what it is. Null if it is no disk, or one that cannot be used.</summary>
    public static AtaDisk? Probe(Device device, string name, IAtaLink link)
    {
        if (!device.AllocateDma(Page.Size, link.HasDma ? link.AddressBits : AllAddressBits)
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
        {
            AtaCommand trial = AtaCommand.Transfer(BlockOperation.Read, 0, 1, byDma: true);
            disk._usesDma = link.Run(trial, [buffer.Segment(0, identity.SectorSize)]).IsOk;
        }

        if (!disk._usesDma && !link.HasPio)
            return Skip(name, "there is no memory that its controller can reach");

        string method = $"{(disk._usesDma ? "DMA" : "PIO")}, {(link.HasInterrupt ? "interrupts" : "polled")}";
        FoundDisk.Announce(disk, identity.Model, method, disk._depth);
        return disk;
    }

    public void Publish(Device device) => FoundDisk.Publish(device, this);

    public override Result Flush()
    {
        if (_identity.Flush is not { } opcode)
            return Result.Ok;
        using RwLockWriteGuard<CommandQueue?> alone = _queue.Write();
        Result outcome = RunWithRetries(new AtaCommand(opcode), []);
        return outcome.IsOk ? outcome : Failed("flushing the cache", outcome.Error);
    }

    protected override Result ExecuteAll(BlockOperation operation, BlockRequests requests)
    {
        if (_depth > 1)
        {
            using RwLockReadGuard<CommandQueue?> queue = _queue.Read();
            if (!_link.IsDown && queue.Value!.TryAll(this, operation, requests))
                return Result.Ok;
        }

        return base.ExecuteAll(operation, requests);
    }

    protected override Result Execute(
        BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments)
    {
        using RwLockWriteGuard<CommandQueue?> alone = _queue.Write();
        int scale = NativeSectorSize / SectorSize;
        while (!segments.IsEmpty)
        {
            BounceFrames? bounce = _usesDma ? _bounce : null;
            ReadOnlySpan<BlockSegment> part = bounce is null ? segments : bounce.Stage(operation, segments);
            int count = part.Length == segments.Length ? sectorCount : BlockSegment.CountSectors(part);
            Result outcome =
                RunWithRetries(AtaCommand.Transfer(operation, sector / scale, count / scale, _usesDma), part);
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

    private static AtaDisk? Skip(string name, string reason)
    {
        FoundDisk.Skip(name, reason);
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
