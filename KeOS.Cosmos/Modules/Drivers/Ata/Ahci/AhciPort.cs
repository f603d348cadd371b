using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Drivers;

/// <summary>An AHCI port with a disk on it. It uses one of its command slots.</summary>
internal sealed class AhciPort : IAtaLink
{
    private const uint DiskSignature = 0x0000_0101;
    private const uint PacketSignature = 0xEB14_0101;
    private const int MostFailedRestarts = 3;

    // The list of 32 headers takes the first kibibyte of its frame; what the drive sends lands after it.
    private const ulong ReceivedFramesOffset = 0x400;

    private readonly AhciPortRegisters _registers;
    private readonly DmaBuffer _list;
    private readonly DmaBuffer _table;
    private readonly DeviceWait _wait = new();

    // Guards the causes on their way from the register to the field, where a waiter could otherwise miss an error.
    private readonly SpinLock<uint> _causes = new(0);
    private int _failedRestarts;

    private AhciPort(AhciPortRegisters registers, DmaBuffer list, DmaBuffer table, int addressBits)
    {
        _registers = registers;
        _list = list;
        _table = table;
        AddressBits = addressBits;
    }

    public int MaxSegments => AhciCommandTable.MostRegions;

    public bool HasDma => true;

    public bool HasPio => false;

    public int AddressBits { get; }

    public bool HasInterrupt => _wait.HasInterrupt;

    /// <summary>Starts the port if it has a disk.</summary>
    public static AhciPort? Open(Device device, string name, AhciPortRegisters registers, int addressBits)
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
        else if (registers.Signature == PacketSignature)
            Log.Info($"{name}: CD drive, not used");
        else if (registers.Signature != DiskSignature)
            Skip(name, $"its device is of the unknown kind {registers.Signature:x8}");
        else if (device.AllocateDma(Page.Size, addressBits).TryGet(out DmaBuffer? table))
            return new AhciPort(registers, list, table, addressBits);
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
    }

    public Result Run(AtaCommand command, ReadOnlySpan<BlockSegment> data)
    {
        if (_failedRestarts == MostFailedRestarts)
            return KernelError.IOError;
        if (_failedRestarts > 0 && !Restart(mustReset: true))
            return KernelError.TimedOut;
        AhciCommandTable.Fill(_list, _table, command, data);
        _registers.IssueCommand();
        bool hasEnded = _wait.Until(this, static port => port.HasEnded(), command.Timeout);
        uint failures = GatherCauses() & AhciPortRegisters.FatalCauses;
        if (hasEnded && failures == 0)
            return Result.Ok;

        bool driveRefused = failures == AhciPortRegisters.TaskFileError;
        Restart(mustReset: !driveRefused);
        return driveRefused ? KernelError.IOError : KernelError.TimedOut;
    }

    private static AhciPort? Skip(string name, string reason)
    {
        Log.Warn($"{name}: skipped, because {reason}");
        return null;
    }

    // A drive may need longer to come back than one restart waits, so the port is given up only after several.
    private bool Restart(bool mustReset)
    {
        _failedRestarts = _registers.Restart(mustReset) ? 0 : _failedRestarts + 1;
        using (SpinGuard<uint> causes = _causes.Lock())
            causes.Value = 0;
        return _failedRestarts == 0;
    }

    // A command that fails stays issued, so only its cause tells.
    private bool HasEnded() => !_registers.IsCommandRunning || (GatherCauses() & AhciPortRegisters.FatalCauses) != 0;

    private uint GatherCauses()
    {
        using SpinGuard<uint> causes = _causes.Lock();
        return causes.Value |= _registers.TakeCauses();
    }
}
