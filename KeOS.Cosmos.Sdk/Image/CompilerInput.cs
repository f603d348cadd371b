using KeOS.Cosmos.Sdk.Plugs;

namespace KeOS.Cosmos.Sdk.Image;

/// <summary>
/// The native compiler's arguments: those that the .NET SDK wrote, and what a kernel changes in them.
/// </summary>
internal sealed class CompilerInput
{
    private const string ReferenceOption = "-r:";
    private const string OutputOption = "-o:";
    private const string Optimise = "-O";

    /// <summary>
    /// What the stock plugs and modules are built on. They lie beside the builder, out of a kernel project's sight.
    /// </summary>
    private static readonly string[] s_plugPackages =
        ["BouncyCastle.Cryptography", "ICSharpCode.SharpZipLib", "BitMiracle.LibJpeg.NET"];

    /// <summary>The beginnings of the names of methods that look at the members of any type they are given.</summary>
    private static readonly string[] s_reflection =
    [
        "System.Type.GetPropert", "System.Type.GetField", "System.Type.GetMethod", "System.Type.GetMember",
        "System.Type.GetConstructor", "System.Type.GetEvent", "System.Type.GetNestedType", "System.Type.InvokeMember",
        "System.Reflection.TypeInfo.", "System.Reflection.RuntimeReflectionExtensions.",
        "System.Reflection.Assembly.GetType", "System.Reflection.Assembly.GetExportedTypes",
        "System.Reflection.Assembly.get_DefinedTypes", "System.Activator.CreateInstance",
        "System.Xml.Serialization.XmlSerializer.", "System.ComponentModel.TypeDescriptor.",
    ];

    private readonly ImageSettings _settings;
    private readonly string[] _arguments;

    public CompilerInput(ImageSettings settings)
    {
        // Folding all identical methods into one would put wrong names in stack traces.
        _settings = settings;
        _arguments =
        [
            .. File.ReadLines(settings.CompilerArguments)
                .Select(line => line == "--methodbodyfolding:all" ? "--methodbodyfolding:generic" : line),
        ];
        Assemblies = [.. _arguments.Where(line => !line.StartsWith('-')), .. ValuesOf(ReferenceOption)];

        // A kernel that refers to one of these packages itself keeps the version that it chose.
        PlugPackages =
        [
            .. s_plugPackages.Except(Assemblies.Select(AssemblySet.NameOf))
                .Select(name => Path.Combine(AppContext.BaseDirectory, $"{name}.dll")),
        ];
    }

    /// <summary>The kernel project's assembly, and then all that it may refer to.</summary>
    public string[] Assemblies { get; }

    public string[] PlugPackages { get; }

    public string Output => ValuesOf(OutputOption).Single();

    public override string ToString() => string.Join('\n', _arguments);

    /// <summary>
    /// Makes the copies of assemblies that the compiler must read instead, and returns its arguments.
    /// </summary>
    public List<string> Prepare(AssemblySet assemblies)
    {
        Dictionary<string, string> plugged = PlugWeaver.Apply(_settings, assemblies);
        bool isDebug = !_arguments.Contains(Optimise);
        string Replace(string assembly)
        {
            assembly = plugged.GetValueOrDefault(AssemblySet.NameOf(assembly), assembly);
            return isDebug ? UnoptimisedCopy.Of(assembly, Path.Combine(_settings.Work, "unoptimised")) : assembly;
        }

        List<string> arguments =
        [
            .. _arguments.Select(line =>
                IsOption(line, ReferenceOption) ? ReferenceOption + Replace(line[ReferenceOption.Length..])
                : line.StartsWith('-') ? line
                : Replace(line)),
            .. PlugPackages.Select(package => ReferenceOption + package),
        ];
        if (isDebug)
            arguments.Add(Optimise);

        // The compiler drops members that it sees no use of, and reflection would then quietly not find them.
        if (assemblies.UsersOwn.SelectMany(assemblies.MembersUsedBy).Any(IsReflection))
            arguments.Add($"--root:{assemblies.Main}");
        return arguments;
    }

    private static bool IsOption(string line, string option) => line.StartsWith(option, StringComparison.Ordinal);

    private static bool IsReflection(string member) =>
        Array.Exists(s_reflection, start => member.StartsWith(start, StringComparison.Ordinal));

    private IEnumerable<string> ValuesOf(string option) =>
        _arguments.Where(line => IsOption(line, option)).Select(line => line[option.Length..]);
}
