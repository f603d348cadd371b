namespace KeOS.Cosmos.Devices;

/// <summary>The machine's screen. It shows the console, unless someone has borrowed it to draw on.</summary>
public static class SystemScreen
{
    private static ScreenFont? s_font;

    /// <summary>The console's font, of 8 by 16 pixels. It is there even if a screen is not.</summary>
    public static ScreenFont Font => s_font ?? throw new InvalidOperationException("The kernel has not started.");

    /// <summary>The console's resolution, or null if there is no screen.</summary>
    public static Resolution? Resolution => Screen?.ConsoleMemory.Resolution;

    internal static Screen? Screen { get; private set; }

    /// <summary>
    /// Hides the console, or an older lease, and shows black. Fails with NoSuchDevice if there is no screen, and with
    /// NotSupported if it cannot be given that resolution.
    /// </summary>
    public static Result<ScreenLease> Borrow(Resolution resolution) =>
        Screen?.Lend(resolution) ?? KernelError.NoSuchDevice;

    /// <summary>Needs threads.</summary>
    internal static void Start(BootFramebuffer? framebuffer, ReadOnlySpan<byte> font)
    {
        s_font = new ScreenFont(font);
        if (framebuffer is null)
            return;
        if (ScreenMemory.Map(framebuffer).Fails(out ScreenMemory? memory, out KernelError error))
        {
            Log.Info($"screen: cannot use the framebuffer at {framebuffer.Address}: {error.Describe()}");
            return;
        }

        Screen = new Screen(memory, s_font);
        Screen.StartPainting().Expect();
    }
}
