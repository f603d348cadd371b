using System.CommandLine;

namespace KeOS.Cosmos.Tool.Commands;

internal sealed class SetupCommand : Command
{
    public SetupCommand()
        : base("setup", "Installs the Debian packages that building, running and testing need")
    {
        SetAction(_ =>
        {
            HostSetup.Ensure(TestCommand.Needs);
            Console.WriteLine("All that is needed is installed.");
        });
    }
}
