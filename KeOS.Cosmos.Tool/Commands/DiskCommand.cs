using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using KeOS.Cosmos.Tool.Building;

namespace KeOS.Cosmos.Tool.Commands;

/// <summary>
/// Hands over to a program of its own, which contains the kernel's file system. So a mistake in that code cannot
/// keep this tool from building, and editing it does not rebuild this tool.
/// </summary>
internal sealed class DiskCommand() : Command("disk", "Makes, lists, fills and checks disk images")
{
    public const string Project = "KeOS.Cosmos.Tool.Disk";

    public static int Forward(string[] arguments)
    {
        string program = Workspace.IsInstalled
            ? Path.Combine(Workspace.Carried, "disk", $"{Project}.dll")
            : Builder.Program(Project, Configuration.Release);
        var disk = new HostCommand("dotnet", [program, .. arguments])
        {
            Environment = { ["KEOS_DATA_DISK"] = Workspace.DataDisk },
        };
        using Process process = disk.Start(redirect: false);

        // The prompt must not come back before the program has tidied up and let go of the image.
        void PassOn(PosixSignalContext signal)
        {
            signal.Cancel = true;
            HostCommand.AskToEnd(process);
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, PassOn);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, PassOn);
        process.WaitForExit();
        return process.ExitCode;
    }
}
