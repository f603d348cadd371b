using System.CommandLine;
using KeOS.Cosmos.Tool.Building;

namespace KeOS.Cosmos.Tool.Commands;

internal sealed class BuildCommand : Command
{
    public BuildCommand()
        : base("build", "Builds the ISO, and prints where it is")
    {
        var kernel = new KernelOptions(this);
        SetAction(parsed =>
        {
            KernelImage image = kernel.Build(parsed, Purpose.None);
            Console.WriteLine(
                Workspace.Show(kernel.Project(parsed) is null ? KernelOptions.Publish(image) : image.Iso));
        });
    }
}
