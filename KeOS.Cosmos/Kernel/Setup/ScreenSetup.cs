using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos;

/// <summary>Settles the console's resolution, once the drivers that can change it have started.</summary>
internal static class ScreenSetup
{
    public static void Finish()
    {
        Resolution? wanted = TakeOption();
        if (SystemScreen.Screen is not { } screen)
            return;

        // GRUB has set a resolution that is built into the ISO, if the firmware offers it.
        if (wanted is { } resolution && !screen.Resize(resolution).IsOk)
            Log.Warn($"screen: cannot change to {resolution.ToString()}");
        SystemConsole.FitScreen();
        Framebuffer.Add(screen.ConsoleMemory);
        (int width, int height) = screen.ConsoleMemory.Resolution;
        Log.Info($"screen: {width}x{height}, {screen.Text.Columns} columns, {screen.Text.Rows} rows");
    }

    private static Resolution? TakeOption()
    {
        if (BootOptions.Take("resolution") is not { } text)
            return null;
        if (text.Split('x') is [string across, string down]
            && ushort.TryParse(across, out ushort width) && ushort.TryParse(down, out ushort height))
            return new Resolution(width, height);
        BootOptions.Reject($"resolution takes a size such as 1280x720, not '{text}'");
        return null;
    }
}
