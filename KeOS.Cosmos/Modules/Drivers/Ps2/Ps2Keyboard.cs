using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// The keyboard on an 8042 controller. A keyboard holds only a few bytes, so the interrupt handler takes each at
/// once into a long queue, and a thread turns them into text at the reader's pace.
/// </summary>
internal sealed class Ps2Keyboard(PortRange data, PortRange control)
{
    private const int Irq = 1;
    private const int QueueLength = 32 * 1024;

    // Far more than a controller and its devices can hold; it ends a loop on one that is stuck.
    private const int MostBufferedBytes = 512;

    private const ushort DataPort = 0x60;
    private const ushort ControlPort = 0x64;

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

    private readonly Channel<byte> _scancodes = new(QueueLength);

    private byte Status => control.Read8(0);

    [PlatformDriver("keyboard")]
    public static Result Probe(Device device)
    {
        // A kernel's own driver may have taken the controller.
        if (!device.ClaimPorts(DataPort, 1).TryGet(out PortRange data)
            || !device.ClaimPorts(ControlPort, 1).TryGet(out PortRange control))
            return KernelError.NoSuchDevice;

        var keyboard = new Ps2Keyboard(data, control);
        if ((keyboard.Status == NoController ? KernelError.NoSuchDevice : keyboard.Configure(device))
            .Fails(out KernelError error))
        {
            Log.Info($"keyboard: {error.Describe()}");
            return KernelError.NoSuchDevice;
        }

        return device.StartThread("keyboard", keyboard.Decode);
    }

    private Result Configure(Device device)
    {
        // With both devices silent, the next byte is surely the controller's answer.
        if (!Send(control, DisableKeyboard) || !Send(control, DisableMouse))
            return KernelError.TimedOut;
        for (int count = 0; count < MostBufferedBytes && (Status & HasOutput) != 0; count++)
            data.Read8(0);
        if (!Send(control, ReadConfiguration)
            || !DeviceWait.Poll(this, static keyboard => (keyboard.Status & HasOutput) != 0, s_timeout))
        {
            return KernelError.TimedOut;
        }

        int configuration = (data.Read8(0) & ~MouseInterrupts) | KeyboardInterrupts | TranslateToSet1;
        if (device.OnIsaInterrupt(Irq, OnInterrupt, InterruptMode.Direct).Fails(out KernelError error))
            return error;

        // The keyboard's acknowledgement comes as the scancode of no key, so nobody waits for it.
        return Send(control, WriteConfiguration) && Send(data, (byte)configuration)
            && Send(control, EnableKeyboard) && Send(data, StartScanning)
            ? Result.Ok
            : KernelError.TimedOut;
    }

    private bool Send(PortRange port, byte value)
    {
        if (!DeviceWait.Poll(this, static keyboard => (keyboard.Status & HasUnreadInput) == 0, s_timeout))
            return false;
        port.Write8(0, value);
        return true;
    }

    private void OnInterrupt()
    {
        for (int count = 0; count < MostBufferedBytes && Status is var status && (status & HasOutput) != 0; count++)
        {
            byte code = data.Read8(0);
            if ((status & OutputIsFromMouse) == 0)
                _scancodes.TrySend(code);
        }
    }

    private void Decode()
    {
        var decoder = new ScancodeDecoder();
        Span<byte> text = stackalloc byte[ScancodeDecoder.LongestText];
        while (_scancodes.Receive().TryGet(out byte code))
        {
            int length = decoder.Decode(code, text);
            if (length > 0)
                SystemConsole.Type(text[..length]);
        }
    }
}
