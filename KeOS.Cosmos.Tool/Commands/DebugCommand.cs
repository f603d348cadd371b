using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using KeOS.Cosmos.Tool.Building;
using KeOS.Cosmos.Tool.Debugging;
using KeOS.Cosmos.Tool.Machines;
using static KeOS.Cosmos.Tool.Commands.Options;

namespace KeOS.Cosmos.Tool.Commands;

internal sealed class DebugCommand : Command
{
    private const int UsualPort = 1234;

    private readonly Option<string[]> _exec =
        List("--exec", "COMMAND", "Type this at the prompt; at the end, power off");
    private readonly Option<string?> _test = Text("--test", "NAME", "Run one in-kernel test, and stop at its start");
    private readonly Option<string?> _program = Text("--program", "ELF", "Stop in this user program's main");
    private readonly Option<bool> _server = Flag("--server", "Start no gdb: wait for an editor's, on 127.0.0.1");
    private readonly Option<int?> _port =
        Number("--port", $"The port of --server [{UsualPort}]", 1, IPEndPoint.MaxPort);
    private readonly MachineOptions _machine;
    private readonly KernelOptions _kernel;
    private readonly string[] _gdbArguments;

    /// <param name="gdbArguments">What followed <c>--</c>.</param>
    public DebugCommand(string[] gdbArguments)
        : base("debug", "Boots a debug build under gdb, stopped in BeforeRun. Arguments after -- go to gdb")
    {
        _gdbArguments = gdbArguments;
        Array.ForEach<Option>([_exec, _test, _program, _server, _port], Add);

        // To gdb a CPU is a thread, so it loses track of a kernel thread that changes CPU in the middle of a step.
        _machine = new MachineOptions(this, usualCpus: 1);
        _kernel = new KernelOptions(this, Configuration.Debug);
        SetAction(Run);
    }

    private static int Serve(KernelImage image, MachineShape shape, int port)
    {
        try
        {
            using var probe = new TcpListener(IPAddress.Loopback, port);
            probe.Start();
        }
        catch (SocketException)
        {
            throw new UserException($"Port {port} is taken: end the other debug session, or choose a --port.");
        }

        Progress.Say($"gdb {Workspace.Show(image.Elf)} -x {Workspace.Show(DebugSession.WriteScript(image))}");
        Progress.Say($"Waiting for gdb on 127.0.0.1:{port}");
        return TerminalRun.Run(
            shape with { QemuArguments = ["-S", "-gdb", $"tcp:127.0.0.1:{port}", .. shape.QemuArguments] });
    }

    /// <summary>
    /// A program of the checkout may be given by its name in the root tree: its copy with symbols is used.
    /// </summary>
    private static string FindProgram(string name)
    {
        string[] built = Workspace.IsInstalled ? [] : [Workspace.PathOf("artifacts", "userprogs", "obj")];
        return built.SelectMany(directory => new[] { Path.Join(directory, name), Path.Join(directory, "bin", name) })
            .Append(Path.GetFullPath(name))
            .FirstOrDefault(File.Exists) ?? throw new UserException($"There is no program {name} on the host.");
    }

    private int Run(ParseResult parsed)
    {
        string? test = parsed.GetValue(_test);
        string? program = parsed.GetValue(_program);
        List<string> commands = [.. parsed.GetValue(_exec) ?? []];
        if (parsed.GetValue(_server)
            && (test ?? program ?? commands.Concat(_gdbArguments).FirstOrDefault()) is not null)
            throw new UserException("With --server the editor drives gdb: leave out --test, --program, --exec and --.");
        if (test is not null && program is not null)
            throw new UserException("Choose one of --test and --program.");

        KernelImage image = _kernel.Build(parsed, _machine.Needs(parsed) | Purpose.Debug);

        // No KVM: there a breakpoint is a write to memory, which fails until the kernel or the program is loaded.
        MachineShape shape = _machine.Prepare(parsed, image.Iso);
        if (parsed.GetValue(_server))
            return Serve(image, shape, parsed.GetValue(_port) ?? UsualPort);

        string firstStop = "keos start";
        if (test is not null)
        {
            firstStop = $"keos start {test.Split('[')[0]}";
            commands.Add($"test --long '{test}'");
        }
        else if (program is not null)
        {
            firstStop = $"keos program \"{FindProgram(program)}\"";
            if (commands.Count == 0)
                commands.Add(Path.GetFileName(program));
        }

        using var session = new DebugSession(image, shape);
        return session.Run(firstStop, commands, _gdbArguments);
    }
}
