namespace KeOS.Cosmos.Drivers;

/// <summary>
/// The keyboard on an 8042 controller. A keyboard holds only a few bytes, so the interrupt handler takes each at
/// once into a long queue, and a thread turns them into text at the reader's pace.
/// </summary>
internal sealed class Ps2Keyboard
{
    private const int Irq = 1;
    private const int QueueLength = 32 * 1024;

    // Far more than a controller and its devices can hold; it ends a loop on one that is stuck.
    private const int MostBufferedBytes = 512;

    private const int DataPort = 0;
    private const int StatusPort = 4;
    private const int CommandPort = 4;

    private const byte HasOutput = 1 << 0;
    private const byte HasUnreadInput = 1 << 1;
    private const byte OutputIsFromMouse = 1 << 5;
    private const byte NoController = 0xFF;

    private const byte ReadConfiguration = 0x20;
    private const byte WriteConfiguration = 0x60;
    private const byte DisableMouse = 0xA7;
    private const byte DisableKeyboard = 0xAD;
    private const byte EnableKeyboard = 0xAE;
    private const byte StartScanning = 0xF4;

    private const byte KeyboardInterrupts = 1 << 0;
    private const byte MouseInterrupts = 1 << 1;
    private const byte TranslateToSet1 = 1 << 6;

    private static readonly TimeSpan s_timeout = TimeSpan.FromMilliseconds(500);

    private readonly PortRange _ports = new(0x60, 5);
    private readonly Channel<byte> _scancodes = new(QueueLength);

    private byte Status => _ports.Read8(StatusPort);

    /// <summary>
    /// Sends what is typed to a receiver, which may sleep. Fails with NoSuchDevice without a controller.
    /// </summary>
    public static Result Start(Action<ReadOnlySpan<byte>> receiver)
    {
        var keyboard = new Ps2Keyboard();
        if (keyboard.Status == NoController)
            return KernelError.NoSuchDevice;
        if (keyboard.Configure().Fails(out KernelError error))
            return error;
        return ThreadBase.StartBackground("keyboard", () => keyboard.Decode(receiver));
    }

    private Result Configure()
    {
        // With both devices silent, the next byte is surely the controller's answer.
        if (!Send(CommandPort, DisableKeyboard) || !Send(CommandPort, DisableMouse))
            return KernelError.TimedOut;
        for (int count = 0; count < MostBufferedBytes && (Status & HasOutput) != 0; count++)
            _ports.Read8(DataPort);
        if (!Send(CommandPort, ReadConfiguration)
            || !DeviceWait.Poll(this, static keyboard => (keyboard.Status & HasOutput) != 0, s_timeout))
        {
            return KernelError.TimedOut;
        }

        int configuration = (_ports.Read8(DataPort) & ~MouseInterrupts) | KeyboardInterrupts | TranslateToSet1;
        if (Machine.Bus.AttachIsaInterrupt(Irq, OnInterrupt).Fails(out KernelError error))
            return error;

        // The keyboard's acknowledgement comes as the scancode of no key, so nobody waits for it.
        return Send(CommandPort, WriteConfiguration) && Send(DataPort, (byte)configuration)
            && Send(CommandPort, EnableKeyboard) && Send(DataPort, StartScanning)
            ? Result.Ok
            : KernelError.TimedOut;
    }

    private bool Send(int port, byte value)
    {
        if (!DeviceWait.Poll(this, static keyboard => (keyboard.Status & HasUnreadInput) == 0, s_timeout))
            return false;
        _ports.Write8(port, value);
        return true;
    }

    private void OnInterrupt()
    {
        for (int count = 0; count < MostBufferedBytes && Status is var status && (status & HasOutput) != 0; count++)
        {
            byte code = _ports.Read8(DataPort);
            if ((status & OutputIsFromMouse) == 0)
                _scancodes.TrySend(code);
        }
    }

    private void Decode(Action<ReadOnlySpan<byte>> receiver)
    {
        var decoder = new ScancodeDecoder();
        Span<byte> text = stackalloc byte[ScancodeDecoder.LongestText];
        while (_scancodes.Receive().TryGet(out byte code))
        {
            int length = decoder.Decode(code, text);
            if (length > 0)
                receiver(text[..length]);
        }
    }
}
