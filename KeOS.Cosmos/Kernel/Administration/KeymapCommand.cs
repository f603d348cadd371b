using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos;

/// <summary>Chooses the keyboard's layout, at the shell or by the boot option of the same name.</summary>
internal static class KeymapCommand
{
    [ShellCommand("keymap", "[NAME]", "Shows or chooses the keyboard's layout: us, uk, de or fr")]
    public static int Run(CommandContext context)
    {
        if (context.Operands is [string name])
            return Choose(name) is { } problem ? context.Fail(problem) : 0;
        context.WriteLine(Keyboard.Layout.Name);
        return 0;
    }

    [AtBoot]
    public static void TakeBootOption()
    {
        if (BootOptions.Take("keymap") is { } name && Choose(name) is { } problem)
            BootOptions.Reject(problem);
    }

    private static string? Choose(string name)
    {
        if (KeyboardLayout.Find(name) is not { } layout)
            return $"there is no layout '{name}'; choose from {string.Join(", ", KeyboardLayout.All)}";
        Keyboard.Layout = layout;
        return null;
    }
}
