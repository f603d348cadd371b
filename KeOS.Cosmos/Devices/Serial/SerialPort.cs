namespace KeOS.Cosmos.Devices;

/// <summary>
/// COM1, a 16550 UART at 115,200 baud. When the input buffer is full, bytes are left in the device, which makes a
/// virtual machine hold the sender back: pasted text is never dropped.
/// </summary>
internal sealed class SerialPort
{
    private const int Irq = 4;
    private const int FifoSize = 16;
    private const int InputCapacity = 4096;
    private const int PollsBeforeSleeping = 2000;
    private const int StallMilliseconds = 10_000;

    private const int Data = 0;
    private const int InterruptEnable = 1;
    private const int FifoControl = 2;
    private const int LineControl = 3;
    private const int ModemControl = 4;
    private const int LineStatus = 5;
    private const int Scratch = 7;

    private const byte DataReady = 0x01;
    private const byte TransmitterEmpty = 0x20;
    private const byte TransmitterIdle = 0x40;
    private const byte DivisorAccess = 0x80;
    private const byte EightBitsNoParity = 0x03;
    private const byte ReadyWithInterrupts = 0x0B;
    private const byte FifoOnTriggerAtEight = 0x81;
    private const byte FifoIsOn = 0xC0;

    private readonly RawSpinLock _inputLock = new();
    private readonly RawMutex _outputLock = new();
    private readonly WaitQueue _arrived = new();
    private readonly byte[] _input = new byte[InputCapacity];
    private readonly int _burst;
    private int _inputStart;
    private int _inputCount;
    private bool _isStalled;

    private SerialPort()
    {
        Ports.Write8(InterruptEnable, 0);
        Ports.Write8(LineControl, DivisorAccess);
        Ports.Write8(Data, 1);
        Ports.Write8(InterruptEnable, 0);
        Ports.Write8(LineControl, EightBitsNoParity);

        // Switching the FIFO on empties it, so do without when a script has already started typing.
        if ((Ports.Read8(LineStatus) & DataReady) == 0)
            Ports.Write8(FifoControl, FifoOnTriggerAtEight);
        _burst = (Ports.Read8(FifoControl) & FifoIsOn) == FifoIsOn ? FifoSize : 1;
        Ports.Write8(ModemControl, ReadyWithInterrupts);
    }

    /// <summary>The port, or null when the machine has none.</summary>
    public static SerialPort? Com1 { get; private set; }

    private static PortRange Ports => new(0x3F8, 8);

    public static void Probe()
    {
        const byte Pattern = 0x5A;
        Ports.Write8(Scratch, Pattern);
        if (Ports.Read8(Scratch) != Pattern)
            return;
        Com1 = new SerialPort();
        Machine.Bus.AttachIsaInterrupt(Irq, Com1.OnInterrupt).Expect();
        Ports.Write8(InterruptEnable, DataReady);
    }

    /// <summary>Sleeps until there is input, and returns how many bytes it stored.</summary>
    public int Read(Span<byte> destination)
    {
        while (true)
        {
            int ticket = _arrived.Ticket;
            int count = TakeInput(destination);
            if (count > 0)
                return count;
            _arrived.Wait(ticket);
        }
    }

    /// <summary>
    /// Sends the bytes as they are. When the other end has stopped reading for ten seconds, they are dropped.
    /// </summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        using RawMutexGuard guard = _outputLock.Lock();
        while (!bytes.IsEmpty && AwaitStatus(TransmitterEmpty))
        {
            int count = Math.Min(bytes.Length, _burst);
            foreach (byte value in bytes[..count])
                Ports.Write8(Data, value);
            bytes = bytes[count..];
        }
    }

    /// <summary>Waits until the last byte has left the device.</summary>
    public void Drain()
    {
        using RawMutexGuard guard = _outputLock.Lock();
        AwaitStatus(TransmitterIdle);
    }

    private bool AwaitStatus(byte wanted)
    {
        for (int polls = 0; polls < PollsBeforeSleeping + StallMilliseconds; polls++)
        {
            if ((Ports.Read8(LineStatus) & wanted) != 0)
            {
                _isStalled = false;
                return true;
            }

            if (_isStalled)
                break;
            if (polls >= PollsBeforeSleeping)
                ThreadBase.SleepUntil(Deadline.AfterMilliseconds(1));
        }

        _isStalled = true;
        return false;
    }

    private void OnInterrupt()
    {
        using (_inputLock.Lock())
            Receive();
        _arrived.WakeAll();
    }

    private int TakeInput(Span<byte> destination)
    {
        using RawSpinGuard guard = _inputLock.Lock();

        // The line stays raised while the device holds bytes, so those left there raise no new interrupt.
        Receive();
        int count = Math.Min(destination.Length, Math.Min(_inputCount, InputCapacity - _inputStart));
        _input.AsSpan(_inputStart, count).CopyTo(destination);
        _inputStart = (_inputStart + count) % InputCapacity;
        _inputCount -= count;
        return count;
    }

    private void Receive()
    {
        while (_inputCount < InputCapacity && (Ports.Read8(LineStatus) & DataReady) != 0)
            _input[(_inputStart + _inputCount++) % InputCapacity] = Ports.Read8(Data);
    }
}
