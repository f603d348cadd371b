using KeOS.Cosmos.Sdk.Host;

namespace KeOS.Cosmos.Sdk.Image;

/// <summary>
/// Puts the licences of the ISO's third-party parts on it, beside what boots, so they cost no boot time.
/// </summary>
internal static class Licences
{
    private static readonly string[] s_packages = ["grub-common", "busybox-static", "libc6", "musl", "xfonts-terminus"];
    private static readonly string[] s_texts = ["GPL-2", "GPL-3", "LGPL-2.1"];

    public static void Build(ImageSettings settings)
    {
        // A distribution other than Debian keeps these elsewhere, and its ISO gets the notices alone.
        Dictionary<string, string> files = s_packages
            .Select(name => ($"{name}.txt", $"/usr/share/doc/{name}/copyright"))
            .Concat(s_texts.Select(name => ($"{name}.txt", $"/usr/share/common-licenses/{name}")))
            .Append((Path.GetFileName(settings.Notices), settings.Notices))
            .Where(file => File.Exists(file.Item2))
            .ToDictionary();
        string directory = Path.Combine(settings.IsoTree, "licences");
        settings.Step("licences", [.. files.Values, "/var/lib/dpkg/status"]).Update([directory], () =>
        {
            Directory.CreateDirectory(directory);
            foreach ((string name, string source) in files)
                File.WriteAllBytes(Path.Combine(directory, name), File.ReadAllBytes(source));
            if (Prerequisite.Find("dpkg-query") is null)
                return;

            var query =
                new HostCommand("dpkg-query", ["-W", "-f", "${source:Package}=${source:Version}\\n", .. s_packages]);
            File.WriteAllText(Path.Combine(directory, "versions.txt"), query.TryRun().Output);
        });
    }
}
