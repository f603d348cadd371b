using System.Diagnostics;
using System.Runtime.InteropServices;
using KeOS.Cosmos.Shell;

namespace Toolbox;

internal static class PlugCommand
{
    [ShellCommand("plugs", "", "Calls three things that this kernel has plugged")]
    public static int Run(CommandContext context)
    {
        Console.WriteLine($"toupper: {(char)ToUpper('k')}");
        Trace.WriteLine("hello");
        Console.WriteLine($"domain: {Environment.UserDomainName}");
        return 0;
    }

    [DllImport("libc", EntryPoint = "toupper")]
    private static extern int ToUpper(int letter);
}
