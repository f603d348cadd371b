using System.Text.RegularExpressions;
using KeOS.Cosmos.Tool.Building;

namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>
/// Debian's network programs, in a root of their own. Their packages are downloaded once and unpacked. Installing them
/// would start servers on the host.
/// </summary>
internal static partial class DebianServers
{
    private static readonly string[] s_packages = ["nginx", "redis-tools", "iperf3", "curl", "tmux"];

    // Debian's redis-server is a link to redis-check-rdb, which goes by the name that it is called by.
    private static readonly (string Source, string Name)[] s_programs =
    [
        ("sbin/nginx", "nginx"), ("bin/redis-check-rdb", "redis-server"), ("bin/redis-cli", "redis-cli"),
        ("bin/iperf3", "iperf3"), ("bin/curl", "curl"), ("bin/tmux", "tmux"),
    ];

    /// <summary>
    /// Fills a directory to <c>chroot</c> into: the programs in /bin, their libraries, and their settings.
    /// </summary>
    public static void CopyTo(string root)
    {
        string tree = Unpacked();
        string programs = Directory.CreateDirectory($"{root}/bin").FullName;
        foreach ((string source, string name) in s_programs)
        {
            File.Copy($"{tree}/usr/{source}", $"{programs}/{name}");
            var ldd = new HostCommand("ldd", $"{programs}/{name}")
            {
                Environment = { ["LD_LIBRARY_PATH"] = $"{tree}/usr/lib/x86_64-linux-gnu:{tree}/lib/x86_64-linux-gnu" },
            };
            foreach (string library in Library().Matches(ldd.Run()).Select(found => found.Groups[1].Value))
                Put(library, root + library.Replace(tree, ""));
        }

        string settings = Workspace.PathOf("disk-images", "servers");
        foreach (string file in Directory.GetFiles(settings, "*", SearchOption.AllDirectories))
            Put(file, root + file[settings.Length..]);
        Put(Prerequisite.PathOf(Prerequisite.Busybox), $"{programs}/sh");
        Array.ForEach(["tmp", "dev", "proc"], name => Directory.CreateDirectory($"{root}/{name}"));
    }

    private static void Put(string source, string target)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(target)!);
        File.Copy(source, target, overwrite: true);
    }

    private static string Unpacked()
    {
        string directory = Path.Combine(Workspace.Cache, "servers");
        using IDisposable exclusive = BuildLock.Take();
        if (Directory.Exists(directory))
            return directory;

        // A simulated installation names the libraries that the host lacks.
        using var progress = new Progress("Downloading and unpacking Debian's network programs");
        string work = Workspace.Empty($"{directory}.unfinished");
        string plan = new HostCommand("apt-get", ["-s", "--no-install-recommends", "install", .. s_packages]).Run();
        IEnumerable<string> missing = plan.Split('\n')
            .Select(line => line.Split(' ') is ["Inst", var package, ..] ? package : "")
            .Where(package => package.StartsWith("lib", StringComparison.Ordinal));
        new HostCommand("apt-get", ["download", .. s_packages, .. missing]) { Directory = work }.Run();
        foreach (string package in Directory.GetFiles(work, "*.deb"))
            new HostCommand("dpkg-deb", "--extract", package, $"{work}/tree").Run();
        Directory.Move($"{work}/tree", directory);
        Directory.Delete(work, recursive: true);
        return directory;
    }

    [GeneratedRegex(@"(/.*) \(0x")]
    private static partial Regex Library();
}
