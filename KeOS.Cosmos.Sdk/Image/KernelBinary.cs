using System.Text.RegularExpressions;
using KeOS.Cosmos.Sdk.Host;
using KeOS.Cosmos.Sdk.Plugs;
using KeOS.Cosmos.Sdk.Symbols;

namespace KeOS.Cosmos.Sdk.Image;

/// <summary>
/// Compiles the assemblies to machine code, links it with the assembly language, and lists the symbols.
/// </summary>
internal static partial class KernelBinary
{
    public static void Build(ImageSettings settings)
    {
        var input = new CompilerInput(settings);
        using var assemblies = new AssemblySet(input.Assemblies);
        string managed = input.Output;

        // The assembler goes first because it finds its mistakes at once.
        string[] objects = [.. Assemble(settings), managed];
        Compile(settings, input, assemblies);

        string script = Path.Combine(settings.AssemblyDirectory, "kernel.ld");
        string kernel = Path.Combine(settings.Output, "keos.elf");
        string stripped = settings.BootFile("keos.elf");
        string symbols = settings.BootFile("symbols");
        settings.Step("link", [script, .. objects]).Update([kernel, stripped, symbols], () =>
        {
            using var names = new MethodNames([.. input.Assemblies, .. input.PlugPackages]);
            Link(script, objects, kernel, new MissingPlugs(managed, assemblies, names));
            CallInliner.Apply(kernel, managed);
            DebugInformation.Repair(kernel, names);
            Task stripping = Task.Run(() => new HostCommand("strip", "-o", stripped, kernel).Run());
            File.WriteAllBytes(symbols, SymbolTableWriter.Write(new ElfFile(kernel), names));
            stripping.GetAwaiter().GetResult();
        });
    }

    private static void Compile(ImageSettings settings, CompilerInput input, AssemblySet assemblies)
    {
        // A comment that moves lines changes the debug information alone.
        IEnumerable<string> lines = input.Assemblies.Select(file => Path.ChangeExtension(file, "pdb"));
        settings.Step("compile", [.. input.Assemblies, .. lines], $"{input}").Update([input.Output], () =>
        {
            Console.WriteLine("Generating native code");
            string argumentFile = Path.Combine(settings.Work, "kernel.rsp");
            File.WriteAllLines(argumentFile, input.Prepare(assemblies));
            var compiler = new HostCommand(settings.Compiler, $"@{argumentFile}")
            {
                // The compiler keeps most of what it allocates, so collecting often only wastes time. Its code
                // generator takes memory for each method, which the C library should not give back each time.
                Environment =
                {
                    ["DOTNET_gcServer"] = "0",
                    ["DOTNET_gcConcurrent"] = "0",
                    ["DOTNET_GCgen0size"] = "0x8000000",
                    ["GLIBC_TUNABLES"] = "glibc.malloc.hugetlb=1:glibc.malloc.trim_threshold=0x10000000",
                },
            };
            Console.Write(compiler.Run());
        });
    }

    private static IEnumerable<string> Assemble(ImageSettings settings)
    {
        string directory = settings.AssemblyDirectory;
        string[] sources = [.. Directory.GetFiles(directory, "*.S").Order(StringComparer.Ordinal)];
        string ObjectOf(string source) => Path.Combine(settings.Work, Path.GetFileName(source) + ".o");

        // Any file there may be included by any other.
        string[] inputs = [.. Directory.GetFiles(directory), Prerequisite.ConsoleFont];
        settings.Step("assemble", inputs).Update(sources.Select(ObjectOf), () =>
        {
            File.WriteAllBytes(Path.Combine(settings.Work, "console.psf"), ConsoleFont.Make());
            string[] options = ["--gdwarf-2", "-I", directory, "-I", settings.Work];
            foreach (string source in sources)
                new HostCommand("as", [.. options, "-o", ObjectOf(source), source]).Run();
        });
        return sources.Select(ObjectOf);
    }

    private static void Link(string script, string[] objects, string kernel, MissingPlugs missingPlugs)
    {
        string[] options = ["--eh-frame-hdr", "-z", "noexecstack", "-z", "max-page-size=4096", "--no-demangle"];
        var linker = new HostCommand("ld", [.. options, "-T", script, "-o", kernel, .. objects])
        {
            Environment = { ["LC_ALL"] = "C" },
        };
        CommandResult result = linker.TryRun();
        if (result.Status == 0)
            return;

        MatchCollection missing = UndefinedSymbol().Matches(result.Output);
        if (missing.Count > 0)
            throw missingPlugs.Explain(missing.Select(match => match.Groups[1].Value));
        throw new UserException($"ld failed:\n{result.Output}");
    }

    [GeneratedRegex("undefined reference to `([^']+)'")]
    private static partial Regex UndefinedSymbol();
}
