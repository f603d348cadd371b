using System.CommandLine;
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
        return disk.RunAttached();
    }
}
