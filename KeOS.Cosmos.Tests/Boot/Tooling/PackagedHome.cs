namespace KeOS.Cosmos.Tests.Boot.Tooling;

/// <summary>A new user's home, far from the checkout, with nothing of ours but the installed packages.</summary>
public sealed class PackagedHome : IDisposable
{
    private readonly Lazy<Scratch> _home;

    public PackagedHome() => _home = new(Install);

    /// <summary>The installed <c>keos</c> command.</summary>
    public string Tool => this["tools/keos"];

    public string this[string name] => _home.Value[name];

    public void Dispose()
    {
        if (_home.IsValueCreated)
            _home.Value.Dispose();
    }

    /// <summary>Makes a project with <c>dotnet new keos</c>, and returns its folder.</summary>
    internal string NewKernel(string name, string folder)
    {
        Run("", "dotnet", "new", "keos", "-n", name, "-o", folder);
        return this[folder];
    }

    /// <summary>Runs a program that must succeed, and returns its output.</summary>
    internal string Run(string folder, string program, params string[] arguments) =>
        Succeeded(Try(folder, program, arguments));

    internal CommandResult Try(string folder, string program, params string[] arguments) =>
        Try(_home.Value, folder, program, arguments);

    private static CommandResult Try(Scratch home, string folder, string program, params string[] arguments) =>
        new HostCommand(program, arguments)
        {
            Directory = home[folder],
            Environment = { ["DOTNET_CLI_HOME"] = home.Root, ["NUGET_PACKAGES"] = home["cache"] },
            TimeLimit = Keos.Patience,
        }.TryRun();

    private static string Succeeded(CommandResult result)
    {
        Assert.True(result.Status == 0, result.Output);
        return result.Output;
    }

    private static Scratch Install()
    {
        Succeeded(Keos.Run("pack"));
        var home = new Scratch();
        Workspace.CopySources(Workspace.PathOf("artifacts", "packages"), home["feed"]);
        WriteNuGetConfiguration(home);
        string templates = Directory.GetFiles(home["feed"], "KeOS.Templates.*").Single();
        Succeeded(Try(home, "", "dotnet", "tool", "install", "KeOS.Tool", "--tool-path", home["tools"]));
        Succeeded(Try(home, "", "dotnet", "new", "install", templates));
        return home;
    }

    /// <summary>
    /// Microsoft's packages come from the cache that building the checkout filled, so no network is needed.
    /// </summary>
    private static void WriteNuGetConfiguration(Scratch home)
    {
        string cache =
            new HostCommand("dotnet", "nuget", "locals", "global-packages", "--list").Run().Split(':', 2)[1].Trim();
        home.Write("nuget.config", $"""
            <configuration>
              <packageSources>
                <clear />
                <add key="keos" value="{home["feed"]}" />
                <add key="cache" value="{cache}" />
              </packageSources>
              <packageSourceMapping>
                <clear />
                <packageSource key="keos"><package pattern="KeOS.*" /></packageSource>
                <packageSource key="cache"><package pattern="*" /></packageSource>
              </packageSourceMapping>
            </configuration>
            """);
    }
}
