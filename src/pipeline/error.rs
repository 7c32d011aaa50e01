//! Every way that a job can be refused.

use crate::import::ImportError;
use crate::mould::MouldError;
use crate::notice::Fix;
use crate::output::OutputError;
use crate::output::export::ExportError;
use crate::output::project::ProjectError;
use crate::relief::ReliefError;
use crate::scene::SceneError;
use crate::settings::SettingsError;
use crate::solid::SolidError;

/// Why there is no G-code.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Import(#[from] ImportError),
    #[error(transparent)]
    Settings(#[from] SettingsError),
    #[error(transparent)]
    Solid(#[from] SolidError),
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error(transparent)]
    Mould(#[from] MouldError),
    #[error(transparent)]
    Export(#[from] ExportError),
    /// The message gives the sizes. `scale`, where there is one, would make the model fit.
    #[error("{message}")]
    DoesNotFit { message: String, scale: Option<f64> },
    /// `scale`, where there is one, converts from the unit that the model seems to be in.
    #[error("nothing would be printed: the model is {size}, too small or too thin for these layers and this nozzle")]
    NothingToPrint { size: String, scale: Option<f64> },
    #[error("the job has more than {limit} {what}, which is the limit")]
    Limit { what: &'static str, limit: u32 },
    /// The call itself is wrong.
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Scene(#[from] SceneError),
    #[error(transparent)]
    Project(#[from] ProjectError),
}

impl From<ReliefError> for Error {
    fn from(error: ReliefError) -> Self {
        match error {
            ReliefError::Settings(error) => error.into(),
            ReliefError::Solid(error) => error.into(),
        }
    }
}

impl Error {
    /// A stable name for the kind of error, as in the JavaScript API.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Import(error) if error.is_limit() => "limit",
            Self::Solid(error) | Self::Export(ExportError::Solid(error)) if error.is_limit() => "limit",
            Self::Mould(error) if error.is_limit() => "limit",
            Self::Project(error) if error.is_limit() => "limit",
            Self::Export(ExportError::TooManyLayers(_)) | Self::Scene(SceneError::TooManyPieces(_)) => "limit",
            Self::Import(_) => "import",
            Self::Mould(_) => "mould",
            Self::Export(ExportError::Solid(_) | ExportError::NothingCut(_)) => "solid",
            Self::Solid(_) | Self::NothingToPrint { .. } | Self::Output(OutputError::Empty) => "solid",
            Self::Output(OutputError::Unsafe { .. }) => "unsafe",
            Self::Settings(_) | Self::Output(_) => "settings",
            Self::DoesNotFit { .. } => "fit",
            Self::Limit { .. } => "limit",
            Self::Scene(SceneError::NoPart(_)) => "solid",
            Self::Project(ProjectError::Solid(_) | ProjectError::Scene(SceneError::NoPart(_))) => "solid",
            Self::Usage(_) | Self::Export(_) | Self::Scene(_) | Self::Project(_) => "usage",
        }
    }

    /// A change that would remove the cause.
    pub fn fix(&self) -> Option<Fix> {
        match self {
            Self::DoesNotFit { scale, .. } | Self::NothingToPrint { scale, .. } => scale.map(Fix::Scale),
            _ => None,
        }
    }
}
