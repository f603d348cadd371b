using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Drivers;

/// <summary>One AHCI port's registers, and the steps that start, stop and reset it (AHCI 1.3.1, section 3.3).</summary>
internal sealed class AhciPortRegisters(DeviceMemory adapter, int number)
{
    /// <summary>The interrupt causes after which the port has stopped: interface, bus and task file errors.</summary>
    public const uint FatalCauses = (1u << 27) | (1u << 28) | (1u << 29) | TaskFileError;

    public const uint TaskFileError = 1u << 30;
    public const uint FirstSlot = 1;

    private const int CommandListRegister = 0x00;
    private const int ReceivedFramesRegister = 0x08;
    private const int CausesRegister = 0x10;
    private const int EnabledCausesRegister = 0x14;
    private const int CommandRegister = 0x18;
    private const int TaskFileRegister = 0x20;
    private const int SignatureRegister = 0x24;
    private const int LinkStatusRegister = 0x28;
    private const int LinkControlRegister = 0x2C;
    private const int LinkErrorRegister = 0x30;
    private const int UnfinishedRegister = 0x34;
    private const int IssuedRegister = 0x38;

    private const uint Process = 1 << 0;
    private const uint SpinUp = 1 << 1;
    private const uint Receive = 1 << 4;
    private const uint IsReceiving = 1 << 14;
    private const uint IsProcessing = 1 << 15;

    // A command ends with a register frame or a PIO setup frame, and a queued one with a frame of device bits.
    private const uint CompletionCauses = (1 << 0) | (1 << 1) | (1 << 3);
    private const uint LinkErrorMask = 0xFFFF;

    private const uint DetectionMask = 0xF;
    private const uint NothingDetected = 0;
    private const uint Communicating = 3;
    private const uint ResetLink = 1;

    private static readonly TimeSpan s_spinUpTimeout = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan s_timeout = TimeSpan.FromSeconds(10);

    // A drive may stay busy for so long after a reset or after power comes on, while it spins up.
    private static readonly TimeSpan s_readyTimeout = TimeSpan.FromSeconds(31);

    public AtaStatus Status => (AtaStatus)Read(TaskFileRegister);

    public uint Signature => Read(SignatureRegister);

    public bool IsCommandRunning => (Read(IssuedRegister) & FirstSlot) != 0;

    public bool IsStarted => (Read(CommandRegister) & IsProcessing) != 0;

    /// <summary>The slots whose queued commands the drive has not finished. To write adds some.</summary>
    public uint Unfinished
    {
        get => Read(UnfinishedRegister);
        set => Write(UnfinishedRegister, value);
    }

    /// <summary>Whether the port has stopped, or the drive or the link has reported an error.</summary>
    public bool ShowsError =>
        !IsStarted || (Status & AtaStatus.Error) != 0 || (Read(LinkErrorRegister) & LinkErrorMask) != 0;

    private uint Detection => Read(LinkStatusRegister) & DetectionMask;

    public static int OffsetOf(int port) => 0x100 + (port * 0x80);

    /// <summary>Whether something is plugged in. Waits only if the firmware left the port switched off.</summary>
    public bool Detect()
    {
        Write(EnabledCausesRegister, 0);
        if ((Read(CommandRegister) & SpinUp) != 0)
            return Detection != NothingDetected;
        Change(SpinUp, isSet: true);
        return DeviceWait.Poll(this, static port => port.Detection != NothingDetected, s_spinUpTimeout);
    }

    /// <summary>Makes the port let go of its memory, which at first is the firmware's.</summary>
    public bool Stop()
    {
        if (!StopProcessing())
            return false;
        Change(Receive, isSet: false);
        return DeviceWait.Poll(this, static port => (port.Read(CommandRegister) & IsReceiving) == 0, s_timeout);
    }

    /// <summary>Starts a stopped port on the given memory. False if its drive does not become ready.</summary>
    public bool Start(Pa commandList, Pa receivedFrames)
    {
        WriteAddress(CommandListRegister, commandList);
        WriteAddress(ReceivedFramesRegister, receivedFrames);
        Change(Receive, isSet: true);
        return Restart(mustReset: Detection != Communicating);
    }

    /// <summary>Abandons any command and makes the port ready for the next (section 6.2.2.1).</summary>
    public bool Restart(bool mustReset)
    {
        if (!StopProcessing() || mustReset || (Status & AtaStatus.Working) != 0)
            Reset();
        Write(LinkErrorRegister, uint.MaxValue);
        TimeSpan timeout = Detection == Communicating ? s_readyTimeout : s_timeout;
        if (!DeviceWait.Poll(this, static port => (port.Status & AtaStatus.Working) == 0, timeout))
            return false;
        TakeCauses();
        Change(Process, isSet: true);
        return true;
    }

    public void EnableInterrupt() => Write(EnabledCausesRegister, CompletionCauses | FatalCauses);

    public void Issue(uint slots) => Write(IssuedRegister, slots);

    /// <summary>Ends the port's DMA, by a reset if it does not stop when told.</summary>
    public void Abandon()
    {
        if (!StopProcessing())
            Reset();
    }

    /// <summary>Reads the interrupt causes and clears them.</summary>
    public uint TakeCauses()
    {
        uint causes = Read(CausesRegister);
        if (causes != 0)
            Write(CausesRegister, causes);
        return causes;
    }

    private bool StopProcessing()
    {
        Change(Process, isSet: false);
        return DeviceWait.Poll(this, static port => !port.IsStarted, s_timeout);
    }

    // Section 10.4.2: the request must stand for a millisecond.
    private void Reset()
    {
        uint control = Read(LinkControlRegister) & ~DetectionMask;
        Write(LinkControlRegister, control | ResetLink);
        KernelThread.Sleep(TimeSpan.FromMilliseconds(1));
        Write(LinkControlRegister, control);
        DeviceWait.Poll(this, static port => port.Detection == Communicating, s_timeout);
    }

    private void Change(uint bit, bool isSet) =>
        Write(CommandRegister, (Read(CommandRegister) & ~bit) | (isSet ? bit : 0));

    private void WriteAddress(int register, Pa address)
    {
        Write(register, (uint)address.Value);
        Write(register + sizeof(uint), (uint)(address.Value >> 32));
    }

    private uint Read(int register) => adapter.Read32(OffsetOf(number) + register);

    private void Write(int register, uint value) => adapter.Write32(OffsetOf(number) + register, value);
}
