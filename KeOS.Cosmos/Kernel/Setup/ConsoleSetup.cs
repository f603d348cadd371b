using System.Text;
using KeOS.Cosmos.Drivers;
using KeOS.Cosmos.Tasks;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos;

/// <summary>Joins the serial port, the screen and the keyboard into one terminal. Any of them may be missing.</summary>
internal static class ConsoleSetup
{
    private const int SerialBatch = 256;

    private static readonly List<string> s_heldWarnings = [];
    private static Screen? s_screen;

    public static Terminal Terminal { get; private set; } = null!;

    /// <summary>Keeps the boot thread's warnings until there is a console to show them on.</summary>
    public static void HoldWarnings() => Log.WarningSink = s_heldWarnings.Add;

    /// <summary>Needs threads, and comes after the serial port has been probed.</summary>
    public static void Start(BootFramebuffer? framebuffer)
    {
        if (framebuffer is not null)
            StartScreen(framebuffer);
        Terminal = Terminal.ForConsole(Show);
        Log.WarningSink = message => Show(Encoding.UTF8.GetBytes(message.Replace("\n", "\r\n") + "\r\n"));
        s_heldWarnings.ForEach(Log.WarningSink);

        // A serial terminal's size is unknown, and its usual 80 by 24 fits on the screen too.
        if (SerialPort.Com1 is { } serial)
            ThreadBase.StartBackground("serial", () => Forward(serial)).Expect();
        else if (s_screen is not null)
            Terminal.Size = new WindowSize((ushort)s_screen.Rows, (ushort)s_screen.Columns);
        if (Ps2Keyboard.Start(Terminal.Receive).Fails(out KernelError error))
            Log.Info($"keyboard: {error.Describe()}");
    }

    private static void StartScreen(BootFramebuffer framebuffer)
    {
        if (Screen.Open(framebuffer).Fails(out s_screen, out KernelError error))
        {
            Log.Info($"screen: cannot use the framebuffer at {framebuffer.Address}: {error.Describe()}");
            return;
        }

        PanicReport.Screen = s_screen.WriteInPanic;
        s_screen.StartPainting().Expect();
        Log.Info($"screen: {framebuffer.Width}x{framebuffer.Height}, {s_screen.Columns} columns, {s_screen.Rows} rows");
    }

    private static void Show(ReadOnlySpan<byte> bytes)
    {
        SerialPort.Com1?.Write(bytes);
        s_screen?.Write(bytes);
    }

    private static void Forward(SerialPort serial)
    {
        Span<byte> batch = stackalloc byte[SerialBatch];
        while (true)
            Terminal.Receive(batch[..serial.Read(batch)]);
    }
}
