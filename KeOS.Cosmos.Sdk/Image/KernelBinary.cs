using System.Text.RegularExpressions;
using KeOS.Cosmos.Sdk.Host;
using KeOS.Cosmos.Sdk.Symbols;

namespace KeOS.Cosmos.Sdk.Image;

/// <summary>
/// Compiles the assemblies to machine code, links it with the assembly language, and lists the symbols.
/// </summary>
internal static partial class KernelBinary
{
    private const string ReferenceOption = "-r:";
    private const string OutputOption = "-o:";
    private const string Optimise = "-O";

    public static void Build(ImageSettings settings)
    {
        // Folding all identical methods into one would put wrong names in stack traces.
        string[] arguments =
        [
            .. File.ReadLines(settings.CompilerArguments)
                .Select(line => line == "--methodbodyfolding:all" ? "--methodbodyfolding:generic" : line),
        ];
        string[] assemblies =
        [
            .. arguments.Where(line => !line.StartsWith('-')),
            .. ValuesOf(arguments, ReferenceOption),
        ];
        string managed = ValuesOf(arguments, OutputOption).Single();

        // The assembler goes first because it finds its mistakes at once.
        string[] objects = [.. Assemble(settings), managed];
        Compile(settings, arguments, assemblies, managed);

        string script = Path.Combine(settings.AssemblyDirectory, "kernel.ld");
        string kernel = Path.Combine(settings.Output, "keos.elf");
        string stripped = settings.BootFile("keos.elf");
        string symbols = settings.BootFile("symbols");
        settings.Step("link", [script, .. objects]).Update([kernel, stripped, symbols], () =>
        {
            using var names = new MethodNames(assemblies);
            Link(script, objects, kernel, names);
            CallInliner.Apply(kernel, managed);
            DebugInformation.Repair(kernel, names);
            new HostCommand("strip", "-o", stripped, kernel).Run();
            File.WriteAllBytes(symbols, SymbolTableWriter.Write(new ElfFile(kernel), names));
        });
    }

    private static IEnumerable<string> ValuesOf(string[] arguments, string option) =>
        arguments.Where(line => line.StartsWith(option, StringComparison.Ordinal))
            .Select(line => line[option.Length..]);

    private static void Compile(ImageSettings settings, string[] arguments, string[] assemblies, string output)
    {
        // A comment that moves lines changes the debug information alone.
        IEnumerable<string> inputs = assemblies.Concat(assemblies.Select(file => Path.ChangeExtension(file, "pdb")));
        var stamp = new Stamp(Path.Combine(settings.Work, "compile.stamp"), inputs, string.Join('\n', arguments));
        stamp.Update([output], () =>
        {
            Console.WriteLine("Generating native code");
            string argumentFile = Path.Combine(settings.Work, "kernel.rsp");
            File.WriteAllLines(
                argumentFile, arguments.Contains(Optimise) ? arguments : ForDebugging(settings, arguments));
            var compiler = new HostCommand(settings.Compiler, $"@{argumentFile}")
            {
                // The compiler keeps most of what it allocates, so collecting often only wastes time.
                Environment = { ["DOTNET_gcServer"] = "0", ["DOTNET_GCgen0size"] = "0x20000000" },
            };
            Console.Write(compiler.Run());
        });
    }

    private static IEnumerable<string> ForDebugging(ImageSettings settings, string[] arguments)
    {
        string Copy(string assembly) => UnoptimisedCopy.Of(assembly, Path.Combine(settings.Work, "unoptimised"));
        string Rewrite(string line) =>
            line.StartsWith(
                ReferenceOption, StringComparison.Ordinal) ? ReferenceOption + Copy(line[ReferenceOption.Length..])
            : line.StartsWith('-') ? line
            : Copy(line);
        return arguments.Select(Rewrite).Append(Optimise);
    }

    private static IEnumerable<string> Assemble(ImageSettings settings)
    {
        string directory = settings.AssemblyDirectory;
        string[] sources = [.. Directory.GetFiles(directory, "*.S").Order(StringComparer.Ordinal)];
        string ObjectOf(string source) => Path.Combine(settings.Work, Path.GetFileName(source) + ".o");

        // Any file there may be included by any other.
        settings.Step("assemble", Directory.GetFiles(directory)).Update(sources.Select(ObjectOf), () =>
        {
            foreach (string source in sources)
                new HostCommand("as", "--gdwarf-2", "-I", directory, "-o", ObjectOf(source), source).Run();
        });
        return sources.Select(ObjectOf);
    }

    private static void Link(string script, string[] objects, string kernel, MethodNames names)
    {
        string[] options = ["--eh-frame-hdr", "-z", "noexecstack", "-z", "max-page-size=4096", "--no-demangle"];
        var linker = new HostCommand("ld", [.. options, "-T", script, "-o", kernel, .. objects])
        {
            Environment = { ["LC_ALL"] = "C" },
        };
        CommandResult result = linker.TryRun();
        if (result.Status == 0)
            return;

        string missing = DescribeMissingPlugs(result.Output, names);
        throw new UserException(missing.Length > 0 ? missing : $"ld failed:\n{result.Output}");
    }

    private static string DescribeMissingPlugs(string linkerOutput, MethodNames names)
    {
        var callers = new SortedDictionary<string, string>(StringComparer.Ordinal);
        string caller = "the kernel";
        foreach (Match match in LinkerComplaint().Matches(linkerOutput))
        {
            if (match.Groups["caller"].Success)
                caller = names.Demangle(match.Groups["caller"].Value);
            else
                callers.TryAdd(match.Groups["missing"].Value, caller);
        }

        return string.Join('\n', callers.Select(pair => $"There is no plug for {pair.Key}, which {pair.Value} needs."));
    }

    [GeneratedRegex("in function `(?<caller>[^']+)'|undefined reference to `(?<missing>[^']+)'")]
    private static partial Regex LinkerComplaint();
}
