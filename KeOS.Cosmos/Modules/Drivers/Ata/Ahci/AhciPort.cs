using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Drivers;

/// <summary>An AHCI port with a disk or a CD drive on it. A command that is not queued uses its first slot.</summary>
internal sealed class AhciPort : IAtaLink
{
    private const uint DiskSignature = 0x0000_0101;
    private const uint PacketSignature = 0xEB14_0101;
    private const int MostFailedRestarts = 3;

    // The list of 32 headers takes the first kibibyte of its frame; what the drive sends lands after it.
    private const ulong ReceivedFramesOffset = 0x400;

    private readonly AhciPortRegisters _registers;
    private readonly DmaBuffer _list;
    private readonly DmaBuffer _tables;
    private readonly DeviceWait _wait = new();

    // Guards the causes on their way from the register to the field, where a waiter could otherwise miss an error.
    private readonly SpinLock<uint> _causes = new(0);
    private AhciQueue? _queue;
    private int _failedRestarts;

    private AhciPort(AhciPortRegisters registers, DmaBuffer list, DmaBuffer tables, int addressBits)
    {
        _registers = registers;
        _list = list;
        _tables = tables;
        AddressBits = addressBits;
    }

    public required string Name { get; init; }

    public bool IsOptical => _registers.Signature == PacketSignature;

    public int MaxSegments => AhciCommandTable.MostRegions;

    public bool HasDma => true;

    public bool HasPio => false;

    public int AddressBits { get; }

    public bool HasInterrupt => _wait.HasInterrupt;

    public bool IsDown => _failedRestarts > 0;

    public bool HasFailed => (GatherCauses() & AhciPortRegisters.FatalCauses) != 0;

    /// <summary>Starts the port if it has a drive. The adapter can queue so many commands.</summary>
    public static AhciPort? Open(Device device, string name, AhciPortRegisters registers, int addressBits, int slots)
    {
        if (!registers.Stop())
            return Skip(name, "it does not stop");
        if (!registers.Detect())
            return null;
        if (!device.AllocateDma(Page.Size, addressBits).TryGet(out DmaBuffer? list))
            return Skip(name, "there is no memory that it can reach");

        // The signature arrives with the drive's first frame, so it is known only once the port runs.
        if (!registers.Start(list.Address, list.Address + ReceivedFramesOffset))
            Skip(name, "its drive does not become ready");
        else if (registers.Signature is not (DiskSignature or PacketSignature))
            Skip(name, $"its device is of the unknown kind {registers.Signature:x8}");
        else if (device.AllocateDma(slots * Page.Size, addressBits).TryGet(out DmaBuffer? tables))
            return new AhciPort(registers, list, tables, addressBits) { Name = name };
        else
            Skip(name, "there is no memory that it can reach");

        // A port that will not stop may still write to its frame, and so keeps it.
        if (registers.Stop())
            list.Dispose();
        return null;
    }

    public void EnableInterrupt()
    {
        _registers.EnableInterrupt();
        _wait.HasInterrupt = true;
    }

    public void OnInterrupt()
    {
        GatherCauses();
        _wait.Interrupt();
        _queue?.Poll();
    }

    public CommandQueue? OpenQueue(Device device, string name, int depth)
    {
        depth = Math.Min(depth, _tables.Length / Page.Size);
        if (depth == 1)
            return null;
        _queue = new AhciQueue(device, name, depth, this, _registers) { HasInterrupt = HasInterrupt };
        _queue.Open();
        return _queue;
    }

    public void Prepare(int slot, AtaCommand command, ReadOnlySpan<BlockSegment> data) =>
        AhciCommandTable.Fill(_list, _tables, slot, command, data);

    public Result Run(AtaCommand command, ReadOnlySpan<BlockSegment> data)
    {
        if (_failedRestarts == MostFailedRestarts)
            return KernelError.IOError;
        if (_failedRestarts > 0 && !Restart(mustReset: true))
            return KernelError.TimedOut;
        Prepare(slot: 0, command, data);
        _registers.Issue(AhciPortRegisters.FirstSlot);
        bool hasEnded = _wait.Until(this, static port => port.HasEnded(), command.Timeout);
        uint failures = GatherCauses() & AhciPortRegisters.FatalCauses;
        if (hasEnded && failures == 0 && _registers.IsStarted)
            return Result.Ok;

        bool driveRefused = failures == AhciPortRegisters.TaskFileError;
        Restart(mustReset: !driveRefused);
        return driveRefused ? KernelError.IOError : KernelError.TimedOut;
    }

    // A drive may need longer to come back than one restart waits, so the port is given up only after several.
    public bool Restart(bool mustReset)
    {
        _failedRestarts = _registers.Restart(mustReset) ? 0 : _failedRestarts + 1;
        using (SpinGuard<uint> causes = _causes.Lock())
            causes.Value = 0;
        return _failedRestarts == 0;
    }

    private static AhciPort? Skip(string name, string reason)
    {
        FoundDisk.Skip(name, reason);
        return null;
    }

    // A command that fails stays issued, so only its cause tells.
    private bool HasEnded() => !_registers.IsCommandRunning || HasFailed || !_registers.IsStarted;

    private uint GatherCauses()
    {
        using SpinGuard<uint> causes = _causes.Lock();
        return causes.Value |= _registers.TakeCauses();
    }
}
