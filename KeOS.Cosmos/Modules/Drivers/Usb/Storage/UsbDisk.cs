using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Drivers;

/// <summary>A stick, a disk or a card reader's slot on USB. They share the names from sda with AHCI's disks.</summary>
internal sealed class UsbDisk(string name, ScsiUnit unit, int sectorSize, BounceFrames? bounce)
    : BlockDevice(name, SectorsOf(unit, sectorSize))
{
    private const byte SynchronizeCache = 0x35;
    private const long MostNativeSectors = 1L << 48;

    // Many USB 2 sticks fail on more than 120 KiB at once.
    private const int MostSectorsBelowSuperSpeed = 240;

    private readonly UsbDevice _device = unit.Link.Device;
    private readonly RawMutex _bouncing = new();
    private bool _hasNoCache;

    public override int NativeSectorSize => sectorSize;

    public override bool IsReadOnly => unit.IsReadOnly;

    public override int MaxSegments => UsbPipe.MostSegments;

    public override int MaxSectors => _device.Speed == UsbSpeed.Super ? base.MaxSectors : MostSectorsBelowSuperSpeed;

    public static Result Start(ScsiLink link, int number)
    {
        (Device owner, int addressBits) = (link.Device.Owner, link.Device.Hub.Bus.AddressBits);
        if (owner.AllocateDma(ScsiUnit.LongestAnswer, addressBits).Fails(out DmaBuffer? answer, out KernelError error))
            return error;
        var unit = new ScsiUnit(link, number, answer);
        if (!unit.Inquire())
            return KernelError.IOError;
        if (!unit.IsDisk)
        {
            Log.Info($"{owner}: {unit.Model} is not a disk, and is not used");
            return Result.Ok;
        }

        // An empty card reader gets its size when it is next looked at.
        bool hasMedium = unit.Measure();
        if (!hasMedium && !unit.IsRemovable)
            return KernelError.IOError;
        if (hasMedium && (!FoundDisk.IsUsableSectorSize(unit.SectorSize) || SectorsOf(unit, unit.SectorSize) == 0))
        {
            FoundDisk.Skip(owner.Name, $"it claims to have {unit.SectorCount} sectors of {unit.SectorSize} bytes");
            return Result.Ok;
        }

        BounceFrames? bounce = null;
        if (addressBits < 64 && (bounce = BounceFrames.Create(owner, addressBits, UsbPipe.MostSegments)) is null)
            return KernelError.NoMemory;
        string name = DiskNames.Take("sd");
        owner.OnRelease(() => DiskNames.Give(name));
        var disk = new UsbDisk(name, unit, hasMedium ? (int)unit.SectorSize : SectorSize, bounce);
        FoundDisk.Announce(disk, unit.Model, $"{link.Name} on {owner}", link.Depth);
        return owner.Publish(disk, DiskMode.Direct);
    }

    public override Result Flush()
    {
        if (_hasNoCache)
            return Result.Ok;
        using UsbUse use = _device.Use();
        ScsiOutcome outcome = use.IsAllowed
            ? unit.Run(new ScsiCommand(unit.Number, [SynchronizeCache, 0, 0, 0, 0, 0, 0, 0, 0, 0], []))
            : ScsiOutcome.Gone;

        // A stick that writes through need not know the command.
        _hasNoCache = outcome == ScsiOutcome.Refused;
        return _hasNoCache ? Result.Ok : Report(outcome, DiskCommand.Flush(this));
    }

    protected override Result ExecuteAll(BlockOperation operation, BlockRequests requests)
    {
        // A batch would not notice a change of the medium before some of it had been written.
        using UsbUse use = _device.Use();
        return use.IsAllowed && bounce is null && !unit.IsRemovable
            && unit.Link.TryAll(this, unit.Number, operation, requests)
            ? Result.Ok
            : base.ExecuteAll(operation, requests);
    }

    protected override Result Execute(
        BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments)
    {
        using UsbUse use = _device.Use();
        if (!use.IsAllowed)
            return KernelError.IOError;
        if (bounce is null)
            return Move(operation, sector, segments);

        using RawMutexGuard guard = _bouncing.Lock();
        while (!segments.IsEmpty)
        {
            ReadOnlySpan<BlockSegment> staged = bounce.Stage(operation, segments);
            if (Move(operation, sector, staged).Fails(out KernelError error))
                return error;
            if (operation == BlockOperation.Read)
                bounce.Deliver(segments[..staged.Length]);
            sector += BlockSegment.CountSectors(staged);
            segments = segments[staged.Length..];
        }

        return Result.Ok;
    }

    protected override long SenseMedium()
    {
        if (!unit.IsRemovable)
            return SectorCount;
        using UsbUse use = _device.Use();
        return use.IsAllowed && unit.Measure() ? SectorsOf(unit, sectorSize) : 0;
    }

    /// <summary>
    /// In the block layer's sectors. It is zero for a medium with other sectors, or of an absurd size.
    /// </summary>
    private static long SectorsOf(ScsiUnit unit, long sectorSize) =>
        unit.SectorSize == sectorSize && unit.SectorCount is > 0 and <= MostNativeSectors
            ? unit.SectorCount * (sectorSize / SectorSize)
            : 0;

    private Result Move(BlockOperation operation, long sector, ReadOnlySpan<BlockSegment> segments)
    {
        var transfer = new DiskCommand(this, operation, sector, BlockSegment.CountSectors(segments), segments);
        Span<byte> room = stackalloc byte[ScsiCommand.LongestBlock];
        return Report(unit.Run(ScsiCommand.For(unit.Number, transfer, room)), transfer);
    }

    private Result Report(ScsiOutcome outcome, in DiskCommand command)
    {
        if (outcome == ScsiOutcome.Done)
            return Result.Ok;
        string reason = outcome switch
        {
            ScsiOutcome.Gone => "the device has left",
            ScsiOutcome.NoMedium or ScsiOutcome.MediumChanged => "the medium has been taken out",
            ScsiOutcome.Interrupted => "resetting the device did not help",
            ScsiOutcome.NotReady => "the device does not become ready",
            _ => "the device reports an error",
        };
        Log.Info($"{this}: {command.ToString()} failed: {reason}");
        return KernelError.IOError;
    }
}
