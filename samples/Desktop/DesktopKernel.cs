using KeOS.Cosmos;
using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Tasks;

/// <summary>Shows a desktop on the screen, and keeps the usual shell on the serial port.</summary>
internal sealed class DesktopKernel : Kernel
{
    private static Desktop? s_desktop;

    [ShellCommand("desktop", "", "Shows the desktop again after its Exit button")]
    public static int StartAgain(CommandContext context) =>
        s_desktop is { IsRunning: true } ? context.Fail("it is already running") : StartDesktop();

    [ShellCommand("view", "FILE", "Opens a PNG, BMP or JPEG image, or a TrueType font, in a window")]
    public static int View(CommandContext context)
    {
        if (s_desktop is not { IsRunning: true } desktop)
            return context.Fail("the desktop is not running");
        try
        {
            var window = new ViewerWindow(context.FullPath(context.Operands[0]));
            desktop.Post(() => desktop.Open(window));
            return 0;
        }
        catch (Exception problem) when (problem is
            IOException or UnauthorizedAccessException or InvalidDataException or OutOfMemoryException)
        {
            return context.Fail(problem.Message);
        }
    }

    protected override void BeforeRun() => StartDesktop();

    protected override void Run() => KernelShell.PromptOnce();

    // If the desktop throws, only its thread ends, and the console comes back with the stack trace.
    private static int StartDesktop()
    {
        s_desktop = new Desktop();
        return KernelThread.Start("desktop", s_desktop.Run).IsOk ? 0 : 1;
    }

    private static void Main() => new DesktopKernel().Start();
}
