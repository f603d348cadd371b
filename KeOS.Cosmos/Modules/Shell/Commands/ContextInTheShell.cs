using KeOS.Cosmos.Files;
using KeOS.Cosmos.Linux;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>What the shell's own commands know of the shell that runs them.</summary>
internal static class ContextInTheShell
{
    extension(CommandContext context)
    {
        public Stage Stage => (Stage)context.Host;

        public ShellJob Job => context.Stage.Job;

        public Interpreter Shell => context.Job.Shell;

        public Variables Variables => context.Stage.Scope.Variables;

        public PathContext Paths => context.Host.Paths;

        public FileTree Files => new(context.Paths);

        public FileStruct Descriptors => context.Host.Descriptors;

        /// <summary>Only the command's own thread uses its descriptors, so the file outlives the loan.</summary>
        public File? Output
        {
            get
            {
                using LightFile output = context.Descriptors.Fdget(1);
                return output.File;
            }
        }

        /// <summary>Fails for words that sh would have understood, which also stops the rest of the line.</summary>
        public int Refuse(string message)
        {
            context.Job.HasRefused = true;
            context.Fail(message);
            return ShellStatus.BadUsage;
        }
    }
}
