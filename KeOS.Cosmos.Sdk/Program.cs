using KeOS.Cosmos.Sdk.Host;
using KeOS.Cosmos.Sdk.Image;

namespace KeOS.Cosmos.Sdk;

/// <summary>Turns a compiled kernel project into an ISO. Each step runs only if its inputs have changed.</summary>
internal static class Program
{
    private static int Main(string[] arguments)
    {
        try
        {
            if (arguments is not [string settingsFile])
                throw new UserException("The image builder takes one argument: the settings file that MSBuild wrote.");

            var settings = ImageSettings.Read(settingsFile);
            Directory.CreateDirectory(settings.Output);
            Directory.CreateDirectory(Path.Combine(settings.IsoTree, "boot"));

            // The native compiler takes longest, and these do not depend on it.
            Task rest = Task.Run(() =>
            {
                RootArchive.Build(settings);
                BootLoader.Build(settings);
                Licences.Build(settings);
            });
            try
            {
                KernelBinary.Build(settings);
            }
            finally
            {
                rest.GetAwaiter().GetResult();
            }

            IsoImage.Build(settings);
            return 0;
        }
        catch (SourceException mistakes)
        {
            Console.Error.WriteLine(mistakes.Message);
            return SourceException.Status;
        }
        catch (Exception failure) when (failure is UserException or IOException or UnauthorizedAccessException)
        {
            // In this form MSBuild and editors show each line as an error.
            foreach (string line in failure.Message.Split('\n', StringSplitOptions.RemoveEmptyEntries))
                Console.Error.WriteLine($"keos : error KEOS100: {line}");
            return 1;
        }
    }
}
