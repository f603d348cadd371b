using System.CommandLine;
using System.Text;

namespace KeOS.Cosmos.Tool.Disk;

/// <summary>The command line of <c>keos disk</c>.</summary>
internal sealed class DiskCommands(TextWriter output, TextWriter errors, CancellationToken interrupt)
{
    /// <summary>What a shell reports for a command that Ctrl-C ended.</summary>
    private const int Interrupted = 130;

    private readonly Option<string> _disk = new("--disk")
    {
        Description = "The image",
        Recursive = true,
        DefaultValueFactory = _ => Environment.GetEnvironmentVariable("KEOS_DATA_DISK") ?? "data.img",
    };

    public static int Run(string[] arguments, TextWriter output, TextWriter errors, CancellationToken interrupt)
    {
        try
        {
            // A file's name may start with '@'.
            ParseResult parsed = new DiskCommands(output, errors, interrupt).Describe()
                .Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
            return parsed.Errors is [var first, ..]
                ? throw new DiskException($"{first.Message} See `keos disk --help`.")
                : parsed.Invoke(new InvocationConfiguration
                {
                    Output = output,
                    Error = errors,
                    EnableDefaultExceptionHandler = false,
                });
        }
        catch (Exception failure) when (failure is DiskException or IOException or UnauthorizedAccessException)
        {
            errors.WriteLine($"keos disk: {failure.Message}");
            return 1;
        }
        catch (OperationCanceledException)
        {
            errors.WriteLine("keos disk: interrupted; no file was left half written.");
            return Interrupted;
        }
    }

    private static Argument<string?> Optional(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.ZeroOrOne };

    private Command Describe() => new(
        "disk", "Works on a disk image. A path on it starts at its top, which KeOS shows as /data.")
    {
        _disk, new System.CommandLine.Help.HelpOption(), New(), List(), Put(), Get(), Check(),
    };

    private Command New()
    {
        Argument<string?> image = Optional("image", "The same as --disk");
        var size = new Option<string>("--size")
        {
            Description = "In MiB, or with K, M, G or T",
            DefaultValueFactory = _ => "1G",
        };
        var label = new Option<string>("--label") { Description = "The volume's name", DefaultValueFactory = _ => "" };
        var force = new Option<bool>("--force", "-f") { Description = "Erase an image that exists" };
        var command = new Command("new", "Makes an image with an empty ext3 file system") { image, size, label, force };
        command.SetAction(words => output.WriteLine(NewImage.Make(
            words.GetValue(image) ?? words.GetRequiredValue(_disk),
            ByteSize.Parse(words.GetRequiredValue(size))
                ?? throw new DiskException($"{words.GetValue(size)} is not a size such as 64M or 2G."),
            Encoding.UTF8.GetBytes(words.GetRequiredValue(label)),
            words.GetValue(force),
            interrupt)));
        return command;
    }

    private Command List()
    {
        Argument<string?> path = Optional("path", "A directory or file on the image");
        var command = new Command("ls", "Lists a directory") { path };
        command.SetAction(words => With(words, writable: false, image =>
            Listing.Print(image, BytePath.FromArgument(words.GetValue(path) ?? "/"), output)));
        return command;
    }

    private Command Put()
    {
        var source = new Argument<string>("source") { Description = "A file or directory on the host" };
        Argument<string?> target = Optional("target", "Its path on the image, or a directory there");
        var command = new Command("put", "Copies a file or a tree onto the image") { source, target };
        command.SetAction(words => With(words, writable: true, image => new Importer(image, errors, Poll).Put(
            BytePath.FromArgument(words.GetRequiredValue(source)),
            BytePath.FromArgument(words.GetValue(target) ?? "/"))));
        return command;
    }

    private Command Get()
    {
        var source = new Argument<string>("source") { Description = "A file or directory on the image" };
        Argument<string?> target = Optional("target", "Its path on the host, or a directory there");
        var command = new Command("get", "Copies a file or a tree off the image") { source, target };
        command.SetAction(words => With(words, writable: false, image => new Exporter(image, errors, Poll).Get(
            BytePath.FromArgument(words.GetRequiredValue(source)),
            BytePath.FromArgument(words.GetValue(target) ?? "."))));
        return command;
    }

    private Command Check()
    {
        Argument<string?> image = Optional("image", "The same as --disk");
        var command = new Command("check", "Has e2fsck judge the image, without changing it") { image };
        command.SetAction(
            words => Checker.Check(words.GetValue(image) ?? words.GetRequiredValue(_disk), output, interrupt));
        return command;
    }

    private void Poll() => interrupt.ThrowIfCancellationRequested();

    private void With(ParseResult words, bool writable, Action<OpenImage> action)
    {
        using var image = new OpenImage(words.GetRequiredValue(_disk), writable);
        if (writable && image.FileSystem.Journal.ReadOnlyReason is { } reason)
            throw new DiskException($"{words.GetValue(_disk)} is read-only: {reason}.");
        action(image);
    }
}
